// Sentinel-2 as THEIA and MAJA correct it: SENTINEL2A_YYYYMMDD-HHMMSS-mmm_L2A_Ttile_C_V1-0_FRE_B4.tif, with MASKS/

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "scenes/catalogue/Documents.h"
#include "scenes/products/Product.h"
#include "text/Text.h"

#include <algorithm>
#include <filesystem>
#include <regex>

namespace bfast::scenes
{
namespace theia
{
namespace
{
constexpr std::array<const char*, 6> Bands{"B2", "B3", "B4", "B8A", "B11", "B12"};
constexpr std::uint16_t AnyBit = UINT16_MAX;
constexpr std::uint16_t Snow = 0b100;

enum Field
{
  Acquisition = 1,
  Sensed,
  Level,
  Tile,
  Major,
  Minor
};

bool MatchName(const std::string& text, std::smatch& match)
{
  static const std::regex name(R"(^(SENTINEL2\w_(\d{8}))-\d{6}-\d{3}_(L1C|L2A)_T(\w{5})_\w_V(\d{1,3})-(\d{1,3}))");
  return std::regex_search(text, match, name);
}

std::optional<Membership> RecogniseFile(const std::string& folder, const std::string& name)
{
  std::smatch match;
  if (!MatchName(name, match))
    return std::nullopt;
  const std::filesystem::path given = folder;
  const std::filesystem::path root =
      given.filename() == "MASKS" || given.filename() == "MASK" ? given.parent_path() : given;
  std::optional<Membership> member = MemberByPrefix(root, name, match.str());
  if (member)
    member->ownsFolder = root.filename().string().rfind(match[Acquisition], 0) == 0;
  return member;
}

/** A tile that lies in two datastrips has two products, whose names differ in the time. */
void Identify(Product& product)
{
  std::smatch match;
  MatchName(product.name, match);
  const auto padded = [](const std::string& number) { return std::string(3 - number.size(), '0') + number; };
  product.identity = {ReadDay(match[Sensed]), Join({match[Acquisition], match[Level], match[Tile]}, " "),
                      padded(match[Major]) + padded(match[Minor]), product.name.substr(0, match.position(Level))};
}

Recipe Choose(const Product& product, const Needs& needs)
{
  if (product.name.find("_L1C_") != std::string::npos)
    RefuseLevelOne("Download Level 2A.");
  const std::string& metadata = product.Require({"MTD_ALL.xml"}).file;
  const char* key = "REFLECTANCE_QUANTIFICATION_VALUE";
  const double divisor = RequireNumber(XmlFile(metadata).Text(key), key, metadata);

  Recipe recipe;
  const bool isFine = WantsTenMetres(needs);
  const auto bandOf = [&](Role role) -> std::string
  { return role == Role::Nir && isFine ? "B8" : ForRole(Bands, role); };
  // Corrected for slopes, or else not, but never some bands of each.
  const auto isThere = [&](Role role) { return product.Find({"FRE_" + bandOf(role)}) != nullptr; };
  const bool isFlat = std::none_of(needs.roles.begin(), needs.roles.end(), isThere) &&
                      product.Find({"SRE_" + bandOf(needs.roles[0])}) != nullptr;
  if (isFlat)
    recipe.warnings.emplace_back("The FRE bands are missing, so SRE stands in, which is not corrected for slopes");
  // Masks come as R1 for the 10 m bands and as R2 for the others.
  std::map<std::string, std::uint16_t> further;
  for (const Role role : needs.roles)
  {
    const Part& part = product.Require({(isFlat ? "SRE_" : "FRE_") + bandOf(role)});
    recipe.reflectances.push_back(Plane::Reflectance(part.file, 1 / divisor, 0, Plane::Fill::Negative));
    further[bandOf(role).size() == 2 ? "SAT_R1" : "SAT_R2"] = AnyBit;
  }
  const std::string size = isFine ? "_R1" : "_R2";
  const std::string otherSize = isFine ? "_R2" : "_R1";
  // Which bit means which cloud differs between versions.
  recipe.masks.push_back(Plane::Flags(product.Require({"CLM" + size, "CLM" + otherSize}).file, AnyBit));
  further.insert({{"EDG" + size, AnyBit}, {"MG2" + size, Snow}});
  for (const auto& [name, bits] : further)
    if (const Part* mask = product.Find({name, name.substr(0, 3) + otherSize}))
      recipe.masks.push_back(Plane::Flags(mask->file, bits));
    else
      recipe.warnings.push_back(name + " is missing, so what it flags is not masked");
  return recipe;
}
} // namespace
} // namespace theia

Family TheiaFamily()
{
  return {theia::RecogniseFile, nullptr, theia::Identify, theia::Choose};
}
} // namespace bfast::scenes
