// Sentinel-2 L2A: S2A_MSIL2A_sensed_Nbaseline_Rorbit_Ttile_produced.SAFE/GRANULE/*/IMG_DATA/R20m/*_B04_20m.jp2

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "scenes/catalogue/Documents.h"
#include "scenes/products/Product.h"
#include "scenes/products/Sensors.h"
#include "text/Text.h"

#include <algorithm>
#include <regex>

namespace bfast::scenes
{
namespace sentinel2
{
namespace
{
struct Band
{
  const char* name;
  /** This is its band_id in the metadata. */
  int id;
  int metres;
};

constexpr std::array<Band, 6> Bands{
    {{"B02", 1, 10}, {"B03", 2, 10}, {"B04", 3, 10}, {"B8A", 8, 20}, {"B11", 11, 20}, {"B12", 12, 20}}};
constexpr Band BroadNir{"B08", 7, 10};
/** Sen2Cor gives this baseline to what users correct themselves, with or without an offset. */
constexpr double OwnBaseline = 99.99;

enum Field
{
  Satellite = 1,
  Level,
  Sensed,
  Baseline,
  Tile,
  Produced
};

bool MatchName(const std::string& text, std::smatch& match)
{
  static const std::regex name(R"(^S2(\w)_MSIL(1C|2A)_(\d{8}T\d{6})(?:_N(\d{4}))?_R\d{3}_T(\w{5})_(\d{8}T\d{6}))");
  return std::regex_search(text, match, name);
}

std::optional<Membership> RecogniseFile(const std::string& folder, const std::string& name)
{
  static const std::regex imageFolder(R"(/GRANULE/[^/]+/IMG_DATA(/R\d0m)?$)");
  static const std::regex image(R"(_((B\w\w|SCL)(_\d0m)?([-_. ].*)?)\.(jp2|tiff?)$)", std::regex::icase);
  const auto within = [](const std::string& root, const std::string& key) {
    return Membership{root, CPLGetFilename(root.c_str()), KeyOfPart(key), true};
  };
  if (name == "MTD_MSIL2A.xml" || name == "MTD_MSIL1C.xml")
    return within(folder, name);
  if (std::smatch place, band; std::regex_search(name, band, image) && std::regex_search(folder, place, imageFolder))
    return within(place.prefix(), band[1]);
  return std::nullopt;
}

bool RecogniseItem(const Product& item)
{
  static const std::regex start(R"(^(sentinel[-_ ]?2|S2[A-D]_))", std::regex::icase);
  return std::regex_search(item.name, start) || std::regex_search(item.Property("platform"), start) ||
         std::regex_search(item.Property("constellation"), start);
}

std::optional<double> StatedBaseline(const Product& item)
{
  for (const char* key : {"s2:processing_baseline", "sentinel:processing_baseline", "processing:version"})
    if (const std::optional<double> stated = ParseNumber(item.Property(key)))
      return stated;
  return std::nullopt;
}

/** Where a pass is cut into two datastrips, a tile has two products that differ only in that and in their stamp.
 * Returns when the product's datastrip starts, or nothing. `stated` is its name, if the metadata gives one. */
std::string DatastripOf(const Product& product, std::string stated)
{
  // Each catalogue has a key of its own for it.
  for (const auto& [key, value] : product.properties.value_or(Metadata()))
    if (Lowercase(key).find("datastrip") != std::string::npos)
      stated += ' ' + value;
  // The granule's folder is named after it too.
  for (const auto& [key, part] : product.parts)
    stated += ' ' + WithoutQuery(part.file);
  static const std::regex start(R"((?:_S|L2A_T\w{5}_A\d{6}_)(\d{8}T\d{6}))");
  std::smatch match;
  return std::regex_search(stated, match, start) ? match.str(1) : "";
}

void Identify(Product& product)
{
  std::string uri = product.Property("s2:product_uri");
  std::string datastrip;
  std::smatch match;
  if (const Part* metadata = product.Find({"MTD_MSIL2A.xml", "MTD_MSIL1C.xml"}))
  {
    const XmlFile xml(metadata->file);
    uri = MatchName(product.name, match) ? product.name : xml.Text("PRODUCT_URI");
    for (const CPLXMLNode* granule : xml.Elements("Granule"))
      datastrip = CPLGetXMLValue(granule, "datastripIdentifier", "");
  }
  Identity& identity = product.identity;
  identity.kind = Sentinel2Kind;
  identity.section = DatastripOf(product, datastrip);
  if (const std::optional<double> baseline = StatedBaseline(product))
    identity.edition = CPLSPrintf("%04.0f", 100 * *baseline);
  std::string satellite = SatelliteName(product.Property("platform"));
  // Earth Search numbers the products of a tile and day.
  static const std::regex numbered(R"(S2(\w)_(\w{4,5})_\d{8}_\d+_L2A)");
  if (MatchName(uri, match) || MatchName(product.name, match))
  {
    DateByName(product, match[Sensed]);
    identity.acquisition = Join({"Sentinel-2", match[Satellite], match[Level], match[Sensed], match[Tile]}, " ");
    identity.edition = match[Baseline].matched ? match[Baseline] : identity.edition;
    identity.stamp = match[Produced];
    satellite = "sentinel2" + Lowercase(match.str(Satellite));
  }
  else if (!product.properties)
    Fail("Neither its name nor an MTD_MSIL2A.xml in it says which product it is.");
  else if (std::regex_match(product.name, match, numbered))
  {
    identity.acquisition = match.format("Sentinel-2 $1 $2");
    identity.stamp = product.name;
  }
  identity.satellites = {satellite.rfind("sentinel2", 0) == 0 ? satellite : "sentinel2"};
  // To lose half of a tile is worse than to average two runs of one baseline, which hardly differ.
  if (identity.section.empty())
    identity.section = "made " + identity.stamp;
}

void RequireLevelTwo(const Product& product)
{
  if (product.Find({"MTD_MSIL1C.xml"}) != nullptr || product.name.find("L1C") != std::string::npos ||
      product.Property("s2:product_type") == "S2MSI1C")
    RefuseLevelOne("Download Level 2A.");
}

const Band& BandOf(Role role, int metres)
{
  return role == Role::Nir && metres == 10 ? BroadNir : ForRole(Bands, role);
}

/** An item has most bands at one size only. */
std::vector<std::string> KeysOf(const Product& product, Role role, int metres)
{
  const Band& band = BandOf(role, metres);
  const std::string sized = Concatenate(band.name, '_', std::max(metres, band.metres), 'm');
  if (!product.properties)
    return {sized};
  return {band.name, &band == &BroadNir ? "nir" : ForRole(CommonNames, role), sized};
}

/** Picks the first size that may serve at which all bands are there, and rather downloaded than on a server. */
int ChooseSize(const Product& product, const Needs& needs, Recipe& recipe)
{
  const std::vector<int> sizes = WantsTenMetres(needs) ? std::vector{10, 20, 60}
                                 : product.properties  ? std::vector{20, 60, 10}
                                                       : std::vector{20, 60};
  for (const bool mayBeRemote : {false, true})
  {
    std::string lacking;
    for (const int metres : sizes)
    {
      const auto lacks = [&](Role role)
      {
        const Part* part = product.Find(KeysOf(product, role, metres));
        return mayBeRemote ? !product.Lists(KeysOf(product, role, metres)) : part == nullptr || IsRemote(part->file);
      };
      if (const auto role = std::find_if(needs.roles.begin(), needs.roles.end(), lacks); role != needs.roles.end())
      {
        lacking = lacking.empty() ? KeysOf(product, *role, metres)[0] : lacking;
        continue;
      }
      if (!lacking.empty())
        recipe.warnings.push_back(Concatenate(lacking, " is missing or not downloaded, so the ", metres,
                                              " m bands stand in, with ", BandOf(Role::Nir, metres).name,
                                              " as near infrared"));
      return metres;
    }
  }
  return sizes[0];
}

/** Catalogues differ in whether their pixels still hold the offset, and some state one that they have removed. */
double OffsetInItem(const Product& item, const Part& part)
{
  for (const char* key : {"earthsearch:boa_offset_applied", "sentinel:boa_offset_applied"})
    if (item.Property(key) == "true")
      return 0;
  if (part.offset)
    return *part.offset;
  std::optional<double> baseline = StatedBaseline(item);
  baseline = baseline ? baseline : ParseNumber(item.identity.edition + "e-2");
  if (!baseline && !part.scale)
    Fail("It has neither raster:bands nor s2:processing_baseline, so the offset of its pixels is unknown. Give it with "
         "the key offset.");
  return baseline.value_or(0) >= 4 ? -0.1 : 0;
}

/** The offset is in stored numbers. Old dates have been reprocessed, so the date says nothing. */
double OffsetInSafe(const XmlFile& xml, const Band& band, const std::string& file)
{
  const std::vector<const CPLXMLNode*> offsets = xml.Elements("BOA_ADD_OFFSET");
  const double baseline = ParseNumber(xml.Text("PROCESSING_BASELINE")).value_or(0);
  std::string text = offsets.empty() && (baseline < 4 || baseline == OwnBaseline) ? "0" : "";
  for (const CPLXMLNode* offset : offsets)
    if (CPLGetXMLValue(offset, "band_id", "") == std::to_string(band.id))
      text = CPLGetXMLValue(offset, nullptr, "");
  return RequireNumber(text, Concatenate("the BOA_ADD_OFFSET of ", band.name), file);
}

Plane ClassesOf(const Product& product, int metres, const KeptClasses& kept)
{
  const auto own = [](Class some) { return std::pair(some, BitOf(some)); };
  return Plane::Codes(product.Require({metres == 60 ? "SCL_60m" : "SCL_20m", "SCL", "SCL_20m"}).file, kept,
                      {own(Class::Dark), own(Class::Shadow), own(Class::Vegetation), own(Class::Bare),
                       own(Class::Water), own(Class::Unclassified), own(Class::LikelyCloud), own(Class::Cloud),
                       own(Class::Cirrus), own(Class::Snow)});
}

Recipe Choose(const Product& product, const Needs& needs)
{
  RequireLevelTwo(product);
  Recipe recipe;
  const std::string metadata = product.properties ? "" : product.Require({"MTD_MSIL2A.xml"}).file;
  const std::optional<XmlFile> xml = product.properties ? std::nullopt : std::make_optional<XmlFile>(metadata);
  const int metres = ChooseSize(product, needs, recipe);
  const auto reflectance = [&](Role role, const Part& part)
  {
    if (!xml)
      return Plane::Reflectance(part.file, part.scale.value_or(0.0001),
                                needs.offset ? *needs.offset : OffsetInItem(product, part), Plane::Fill::Zero);
    // Before baseline 02.07, names began so.
    const char* key = "BOA_QUANTIFICATION_VALUE";
    const double divisor = RequireNumber(xml->Text(key) + xml->Text("L2A_BOA_QUANTIFICATION_VALUE"), key, metadata);
    return Plane::Reflectance(
        part.file, 1 / divisor,
        needs.offset ? *needs.offset : OffsetInSafe(*xml, BandOf(role, metres), metadata) / divisor, Plane::Fill::Zero);
  };
  for (const Role role : needs.roles)
    recipe.bands.push_back(reflectance(role, product.Require(KeysOf(product, role, metres))));
  if (xml)
    CompareDays(product, xml->Text("PRODUCT_START_TIME"), recipe);

  const Plane& classes = recipe.masks.emplace_back(ClassesOf(product, metres, needs.kept));
  recipe.hasClasses = true;
  for (const Role role : {Role::Red, Role::Blue})
  {
    std::vector<std::string> keys = KeysOf(product, role, metres);
    if (product.properties)
      keys.push_back(Concatenate(BandOf(role, 10).name, "_10m"));
    // A product that has been downloaded in part is not completed from its server.
    if (const Part* part = product.Find(keys); part != nullptr && IsRemote(part->file) == IsRemote(classes.file))
    {
      // An asset that states no offset of its own is taken to have that of the index's bands.
      recipe.witnesses.push_back(xml || part->offset ? reflectance(role, *part) : recipe.bands[0]);
      recipe.witnesses.back().file = part->file;
    }
  }
  return recipe;
}
} // namespace
} // namespace sentinel2

Family Sentinel2Family()
{
  return {sentinel2::RecogniseFile, sentinel2::RecogniseItem, sentinel2::Identify, sentinel2::Choose};
}
} // namespace bfast::scenes
