// Landsat 4 to 9, Collection 2 Level 2: LC08_L2SP_PPPRRR_acquired_processed_02_T1_SR_B4.TIF
// Scenes in the Albers projection have A1 or A2 as their tier. The tiles of ARD are LC08_CU_HHHVVV_acquired_made_02.

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "scenes/catalogue/Documents.h"
#include "scenes/products/Product.h"
#include "text/Text.h"

#include <regex>

namespace bfast::scenes
{
namespace landsat
{
namespace
{
constexpr std::array<int, 6> TmBands{1, 2, 3, 4, 5, 7};
constexpr std::array<int, 6> OliBands{2, 3, 4, 5, 6, 7};
/** Landsat 7's orbit was lowered on this day, and from then on it passed ever earlier in the morning. */
constexpr const char* DriftStart = "2022-04-06";

enum Field
{
  Satellite = 1,
  /** This is empty for a tile of ARD. */
  Level,
  PathRow,
  Acquired,
  Processed,
  Collection,
  Tier
};

/** Some catalogues leave out the day of processing. */
bool MatchName(const std::string& text, std::smatch& match)
{
  static const std::regex name(
      R"(^L[COTEM]0(\d)_(?:L([12])[A-Z]{2}|CU|AK|HI)_(\d{6})_(\d{8})(?:_(\d{8}))?_(\d\d)(?!\d)(?:_([TA][12]|RT)(?![a-z]))?)",
      std::regex::icase);
  return std::regex_search(text, match, name);
}

std::optional<Membership> RecogniseFile(const std::string& folder, const std::string& name)
{
  std::smatch match;
  return MatchName(name, match) ? MemberByPrefix(folder, name, match.str()) : std::nullopt;
}

/** Returns 0 if it is no Landsat product. */
int SatelliteOf(const Product& product)
{
  static const std::regex form(R"(landsat[-_ ]?(\d))", std::regex::icase);
  const std::string platform = product.Property("platform");
  std::smatch match;
  return MatchName(product.name, match) || std::regex_match(platform, match, form) ? std::stoi(match[Satellite]) : 0;
}

bool RecogniseItem(const Product& item)
{
  return SatelliteOf(item) > 0;
}

void Identify(Product& product)
{
  std::smatch match;
  const Part* quality = product.Find({"QA_PIXEL"});
  if (const std::string file = quality != nullptr ? CPLGetFilename(WithoutQuery(quality->file).c_str()) : "";
      MatchName(file, match))
    product.name = match.str();
  Identity& identity = product.identity;
  identity.kind = "Landsat";
  identity.satellites = {Concatenate("landsat", SatelliteOf(product))};
  std::string tier = Lowercase(product.Property("landsat:collection_category"));
  if (MatchName(product.name, match))
  {
    DateByName(product, match[Acquired]);
    tier = match[Tier].matched ? Lowercase(match.str(Tier)) : tier;
    identity.kind = !match[Level].matched ? "Landsat ARD" : tier.rfind('a', 0) == 0 ? "Landsat Albers" : "Landsat";
    identity.acquisition = Join({identity.kind, match[Satellite], match[Level], match[PathRow]}, " ");
    identity.edition = match[Processed];
    if (match[Level].matched)
      identity.track = std::stoi(match.str(PathRow).substr(0, 3));
  }
  identity.isSecondTier = tier == "t2" || tier == "a2";
  // The USGS lists each scene a second time, as an item of the temperature alone.
  if (product.properties && product.Lists({"lwir11", "lwir", "ST_B10", "ST_B6"}) &&
      !product.Lists({"red", "nir08", "swir16", "swir22", "SR_B4", "SR_B5", "SR_B7"}))
    identity.roles.clear();
}

/** Reads only the groups that matter. Level 1's group has the same keys, with other values. */
Metadata ReadMtl(const std::string& file)
{
  const std::vector<std::string> groups{"LEVEL2_SURFACE_REFLECTANCE_PARAMETERS", "IMAGE_ATTRIBUTES"};
  Metadata items;
  if (ExtensionOf(file) == ".xml")
  {
    const XmlFile xml(file);
    for (const std::string& name : groups)
      for (const CPLXMLNode* group : xml.Elements(name.c_str()))
        for (const CPLXMLNode* item = group->psChild; item != nullptr; item = item->psNext)
          items[item->pszValue] = CPLGetXMLValue(item, nullptr, "");
  }
  else if (ExtensionOf(file) == ".json")
  {
    const CPLJSONObject json = ParseJson(ReadText(file), file)["LANDSAT_METADATA_FILE"];
    for (const std::string& name : groups)
      for (const CPLJSONObject& item : json[name].GetChildren())
        items[item.GetName()] = item.ToString();
  }
  else
  {
    std::istringstream lines(ReadText(file));
    std::string group;
    // A last line without its end has been cut off.
    for (std::string line; std::getline(lines, line) && !lines.eof();)
    {
      const std::string key(Trim(std::string_view(line).substr(0, line.find('='))));
      const std::string value(Trim(std::string_view(line).substr(line.find('=') + 1)));
      group = key == "GROUP" ? value : group;
      if (group == groups[0] || group == groups[1])
        items[key] = value;
    }
  }
  return items;
}

void RequireLevelTwo(const Product& product)
{
  std::smatch match;
  const bool isNamed = MatchName(product.name, match);
  if (isNamed ? match[Level] == "1" : product.Property("landsat:correction").rfind("L1", 0) == 0)
    RefuseLevelOne("Download Collection 2 Level 2 (L2SP or L2SR).");
  if (isNamed && match[Collection] != "02")
    Fail("It is of Collection ", match[Collection], ", and only Collection 2 is known.");
}

Recipe Choose(const Product& product, const Needs& needs)
{
  RequireLevelTwo(product);
  Recipe recipe;
  const Part* mtl = product.Find({"MTL.xml", "MTL.txt", "MTL.json"});
  std::optional<Metadata> items;
  std::uint16_t saturated = 0;
  for (const Role role : needs.roles)
  {
    const int number = ForRole(SatelliteOf(product) >= 8 ? OliBands : TmBands, role);
    const Part& part = product.Require({Concatenate("SR_B", number), ForRole(CommonNames, role)});
    const auto factor = [&](const char* kind, const std::optional<double>& stated, double usual)
    {
      if (stated || mtl == nullptr)
        return stated.value_or(usual);
      items = items ? items : ReadMtl(mtl->file);
      const std::string key = Concatenate("REFLECTANCE_", kind, "_BAND_", number);
      return RequireNumber(ItemOrEmpty(*items, key), "Level 2's " + key, mtl->file);
    };
    const double scale = factor("MULT", part.scale, 0.0000275);
    recipe.bands.push_back(Plane::Reflectance(part.file, scale, factor("ADD", part.offset, -0.2), Plane::Fill::Zero));
    if (!part.scale && mtl == nullptr && product.identity.kind != "Landsat ARD")
      recipe.warnings.assign({"The MTL file is missing, so Collection 2's usual scale and offset are used"});
    saturated |= 1U << (number - 1);
  }
  if (items)
    CompareDays(product, ItemOrEmpty(*items, "DATE_ACQUIRED"), recipe);

  if (product.identity.isSecondTier)
    recipe.warnings.emplace_back("Tier 2 is used unless tier2 is false. Its pixels may lie more than 12 m off, "
                                 "which looks like change at edges");
  if (SatelliteOf(product) == 7 && product.identity.day.ToString() >= DriftStart)
    recipe.warnings.emplace_back(
        "Landsat 7 has drifted to early mornings since April 2022, and is used unless sensors leaves it out. "
        "Its shadows differ from those of other dates");

  // Bit 0 is fill, and bit 1 the surroundings of a cloud. The bit for "clear" ignores shadow and snow.
  recipe.masks.push_back(Plane::Flags(product.Require({"QA_PIXEL"}).file, 1, needs.kept,
                                      {{Class::Cloud, 0b1010},
                                       {Class::Cirrus, 1 << 2},
                                       {Class::Shadow, 1 << 4},
                                       {Class::Snow, 1 << 5},
                                       {Class::Water, 1 << 7}}));
  if (const Part* saturation = product.Find({"QA_RADSAT"}))
    recipe.masks.push_back(Plane::Flags(saturation->file, saturated));
  else
    recipe.warnings.emplace_back("QA_RADSAT is missing, so saturated pixels are not masked");
  return recipe;
}
} // namespace
} // namespace landsat

Family LandsatFamily()
{
  return {landsat::RecogniseFile, landsat::RecogniseItem, landsat::Identify, landsat::Choose};
}
} // namespace bfast::scenes
