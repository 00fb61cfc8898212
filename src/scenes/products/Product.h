#pragma once

#include "bfast/Stack.h"
#include "bfast/Time.h"
#include "scenes/Index.h"

#include <cstdint>

namespace bfast::scenes
{
struct Family;

struct Part
{
  std::string file;
  /** A STAC item may state these. */
  std::optional<double> scale{}, offset{};
};

/** The identity tells a product from its reprocessed duplicates. Later editions and stamps sort later. */
struct Identity
{
  Date day;
  /** An acquisition is told by its sensor, level, place and time. */
  std::string acquisition;
  std::string edition{};
  /** Where one edition of an acquisition comes in several products, which of them this is, and when it was made. */
  std::string section{}, stamp{};
};

/** A product is the files of one scene as its maker delivers them, in a folder, an archive or a STAC item. */
struct Product
{
  const Part* Find(const std::vector<std::string>& keys) const;
  /** Throws Error, naming the first key. */
  const Part& Require(const std::vector<std::string>& keys) const;
  bool IsRemote() const;

  const Family* family = nullptr;
  std::string name;
  /** The folder, archive or item, for messages. */
  std::string place;
  /** Parts go by the key in their name or of their asset, in lower case. */
  std::map<std::string, Part> parts{};
  /** A STAC item has properties, and a west, south, east and north in degrees. */
  std::optional<Metadata> properties{};
  std::optional<std::array<double, 4>> bounds{};
  Identity identity{};
};

/** Returns the key of a part whose name or asset ends so: in lower case, and without a raster's extension. */
std::string KeyOfPart(const std::string& ending);

/** The rule says which of a band's numbers are kept. Negative ones are read as above 32767. */
struct SampleRule
{
  /** This has no branches, so that loops over it become vector code. */
  bool Keeps(std::uint16_t value) const
  {
    const auto bit = [](bool isTrue) { return static_cast<std::uint8_t>(isTrue); };
    return (bit(value >= lowest) & bit(value <= highest) & bit(value != fill) & bit((value & rejectedBits) == 0)) != 0;
  }

  std::uint16_t lowest = 0, highest = UINT16_MAX, rejectedBits = 0;
  /** This number is not kept either. */
  std::uint16_t fill = UINT16_MAX;
};

/** A plane is a band of a file. */
struct Plane : SampleRule
{
  /** A product's fill is 0 or negative. */
  enum class Fill
  {
    Zero,
    Negative
  };

  /** Keeps the numbers that stand for 0 to 1. */
  static Plane Reflectance(const std::string& file, double scale, double offset, Fill fill);
  /** Keeps the numbers without any of these bits. */
  static Plane Flags(const std::string& file, std::uint16_t rejectedBits);

  std::string file;
  int band = 1;
  /** Reflectance is (number - zero) x scale. */
  double scale = 1, zero = 0;
};

/** A recipe says what to read of a product for an index. */
struct Recipe
{
  /** These are in the order of the index's terms. */
  std::vector<Plane> reflectances;
  std::vector<Plane> masks;
  /** Whether the first mask is Sentinel-2's classification, by which dark pixels can vouch for the offset. */
  bool hasClasses = false;
  /** The witness is the red band, where it is read for that purpose alone. */
  std::optional<Plane> witness{};
  /** A warning has the same words for each product that it is true of. */
  std::vector<std::string> warnings{};
};

struct Needs
{
  std::vector<Role> roles;
  /** The grid's pixel size is in metres, and empty while it is yet to follow from the products. */
  std::optional<double> pixelSize;
};

/** A membership is what a file's path says of the product that it belongs to. */
struct Membership
{
  std::string folder;
  std::string product;
  std::string key;
  /** Whether all else in the folder is the product's too. */
  bool ownsFolder = false;
};

/** Takes a file whose name is the product's, one separator and the key. `product` is that start of the name. */
std::optional<Membership> MemberByPrefix(const std::string& folder, const std::string& name,
                                         const std::string& product);

/** A family is one kind of product. All functions throw Error with what is wrong; the caller names the product. */
struct Family
{
  std::optional<Membership> (*recogniseFile)(const std::string& folder, const std::string& name);
  /** This is null for a family that no STAC items describe. */
  bool (*recogniseItem)(const Product& item);
  /** May also give the product its maker's name. An item comes with its day, and its name as the acquisition. */
  void (*identify)(Product& product);
  Recipe (*choose)(const Product& product, const Needs& needs);
};

/** A file or an item belongs to the first that recognises it. */
const std::vector<Family>& AllFamilies();

Family ForceFamily();
Family HlsFamily();
Family LandsatFamily();
Family Sentinel2Family();
Family TheiaFamily();

/** A table with an entry for each role, in their order. */
template <class Entry>
const Entry& ForRole(const std::array<Entry, 6>& table, Role role)
{
  return table.at(static_cast<std::size_t>(role));
}

/** STAC's common names. Near infrared is the narrow band. */
constexpr std::array<const char*, 6> CommonNames{"blue", "green", "red", "nir08", "swir16", "swir22"};

/** Reads YYYYMMDD or YYYY-MM-DD at the start of the text. */
Date ReadDay(const std::string& text);

/** Warns where the product's metadata gives another day than its name. */
void CompareDays(const Product& product, const std::string& stated, Recipe& recipe);

/** Whether the grid is one on which Sentinel-2 gives its 10 m bands. */
bool WantsTenMetres(const Needs& needs);

[[noreturn]] void RefuseLevelOne(const std::string& remedy);
} // namespace bfast::scenes
