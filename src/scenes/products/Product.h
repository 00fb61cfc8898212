#pragma once

#include "bfast/Stack.h"
#include "bfast/Time.h"
#include "scenes/Index.h"
#include "scenes/products/Plane.h"

namespace bfast::scenes
{
struct Family;

struct Part
{
  std::string file;
  /** A STAC item may state these. */
  std::optional<double> scale{}, offset{};
  /** An item may also name other places that have the same file. */
  std::vector<std::string> alternates{};
};

/** The identity says what a product shows, and tells it from its duplicates. Later editions and stamps sort later. */
struct Identity
{
  Date day;
  /** An acquisition is told by its sensor, level, place and time. */
  std::string acquisition;
  std::string edition{};
  /** Where one edition of an acquisition comes in several products, which of them this is, and when it was made. */
  std::string section{}, stamp{};

  /** This is the kind of product, such as HLS. One view of the ground may come in several kinds. */
  std::string kind{};
  /** It is from one of these, which are named as in Sensors.h. */
  std::vector<std::string> satellites{};
  /** These are the bands that such a product has. */
  std::vector<Role> roles{Role::Blue, Role::Green, Role::Red, Role::Nir, Role::Swir1, Role::Swir2};
  std::optional<double> instant{};
  /** The track is Landsat's path or a radar's relative orbit, where that is known. */
  std::optional<int> track{};
  bool isSecondTier = false;
};

/** This is the kind of the products that may hold an offset. */
constexpr const char* Sentinel2Kind = "Sentinel-2 L2A";

/** A product is the files of one scene as its maker delivers them, in a folder, an archive or a STAC item. */
struct Product
{
  /** Where no file has one of the keys, one with a further word after it will do, as in SR_B5_clip.TIF. */
  const Part* Find(const std::vector<std::string>& keys) const;
  /** Throws Error, naming the first key. */
  const Part& Require(const std::vector<std::string>& keys) const;
  /** Whether it has such a part, even if that may not be read. */
  bool Lists(const std::vector<std::string>& keys) const;
  /** Returns an item's property, or nothing. */
  std::string Property(const std::string& key) const;
  bool IsRemote() const;
  /** Replaces each part's file by its next alternate. Returns false if none has one. */
  bool TakeAlternates();

  const Family* family = nullptr;
  std::string name;
  /** The folder, archive or item, for messages. */
  std::string place;
  /** Parts go by the key in their name or of their asset, in lower case. */
  std::map<std::string, Part> parts{};
  /** A STAC item has properties, and a west, south, east and north in degrees. */
  std::optional<Metadata> properties{};
  std::optional<std::array<double, 4>> bounds{};
  /** These keys have an address that may not be read, each with a sentence that says why. */
  Metadata closedParts{};
  Identity identity{};
};

/** Returns the product's name and place, for a message. */
std::string Locate(const Product& product);
/** Returns the product's name and place, and then the text. */
std::string Blame(const Product& product, const std::string& text);

/** Returns the key of a part whose name or asset ends so: in lower case, and without a raster's extension. */
std::string KeyOfPart(const std::string& ending);

/** A recipe says what to read of a product for an index. */
struct Recipe
{
  /** These are in the order of the index's terms, unless the only one holds the index itself. */
  std::vector<Plane> bands;
  std::vector<Plane> masks;
  /** Whether the first mask is Sentinel-2's classification, by which dark pixels can vouch for the offset. */
  bool hasClasses = false;
  /** The witnesses are its red and its blue band, where it has them, in which those pixels are darkest. */
  std::vector<Plane> witnesses{};
  /** This is whatever an item says of its CRS. */
  std::string statedCrs{};
  /** A warning has the same words for each product that it is true of. */
  std::vector<std::string> warnings{};
};

struct Needs
{
  std::vector<Role> roles;
  /** The grid's pixel size is in metres, and empty while it is yet to follow from the products. */
  std::optional<double> pixelSize;
  /** This is the index's key. */
  std::string index{};
  KeptClasses kept{};
  /** This replaces the offset that a product of Sentinel-2 states. */
  std::optional<double> offset{};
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
  /** May also give the product its maker's name. An item comes with its day and instant, and its name as the
   * acquisition. */
  void (*identify)(Product& product);
  Recipe (*choose)(const Product& product, const Needs& needs);
};

/** A file or an item belongs to the first that recognises it. */
const std::vector<Family>& AllFamilies();

Family ForceFamily();
Family HlsFamily();
Family LandsatFamily();
Family ModisFamily();
Family Sentinel1Family();
Family Sentinel2Family();
Family TheiaFamily();

/** A table with an entry for each optical role, in their order. */
template <class Entry>
const Entry& ForRole(const std::array<Entry, 6>& table, Role role)
{
  return table.at(static_cast<std::size_t>(role));
}

/** STAC's common names. Near infrared is the narrow band. */
constexpr std::array<const char*, 6> CommonNames{"blue", "green", "red", "nir08", "swir16", "swir22"};

/** Reads YYYYMMDD or YYYY-MM-DD at the start of the text. */
Date ReadDay(const std::string& text);
/** Takes the digits of a year and of a day in it. */
Date ReadDayOfYear(const std::string& year, const std::string& day);

/** Sets the day and the instant of a product from its name. An item keeps its own. */
void DateByName(Product& product, const std::string& text);

/** Warns where the product's metadata gives another day than its name. */
void CompareDays(const Product& product, const std::string& stated, Recipe& recipe);

/** Whether the grid is one on which Sentinel-2 gives its 10 m bands. */
bool WantsTenMetres(const Needs& needs);

[[noreturn]] void RefuseLevelOne(const std::string& remedy);
} // namespace bfast::scenes
