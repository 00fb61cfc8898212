#include "raster/Vrt.h"

#include <cpl_minixml.h>

#include <cmath>
#include <filesystem>
#include <set>

namespace bfast
{
namespace
{
bool CoversAll(const CPLXMLNode* source, const char* rectangle, GDALDataset& dataset)
{
  const CPLXMLNode* node = CPLGetXMLNode(source, rectangle);
  const auto is = [&](const char* key, int value) { return CPLAtof(CPLGetXMLValue(node, key, "-1")) == value; };
  return node == nullptr || (is("xOff", 0) && is("yOff", 0) && is("xSize", dataset.GetRasterXSize()) &&
                             is("ySize", dataset.GetRasterYSize()));
}

bool IsVerbatim(const CPLXMLNode* source, GDALDataset& dataset, GDALRasterBand& band)
{
  const std::set<std::string> harmless{"SourceFilename", "SourceBand", "SourceProperties",
                                       "SrcRect",        "DstRect",    "NODATA"};
  for (const CPLXMLNode* child = source->psChild; child != nullptr; child = child->psNext)
    if (child->eType == CXT_Element && harmless.count(child->pszValue) == 0)
      return false;
  // A source's no-data turns into the band's.
  if (const char* text = CPLGetXMLValue(source, "NODATA", nullptr))
  {
    int hasNoData = 0;
    const double noData = band.GetNoDataValue(&hasNoData);
    const double sourceNoData = CPLAtofM(text);
    if (hasNoData == 0 || (noData != sourceNoData && !(std::isnan(noData) && std::isnan(sourceNoData))))
      return false;
  }
  return (EQUAL(source->pszValue, "SimpleSource") || EQUAL(source->pszValue, "ComplexSource")) &&
         STARTS_WITH_CI(CPLGetXMLValue(source, "SourceBand", "1"), "mask") == 0 &&
         CoversAll(source, "SrcRect", dataset) && CoversAll(source, "DstRect", dataset);
}

/** A relative name may sit inside a subdataset's, as in NETCDF:"a.nc":ndvi. */
std::string Locate(const CPLXMLNode* source, GDALDataset& dataset)
{
  std::string name = CPLGetXMLValue(source, "SourceFilename", "");
  if (!CPLTestBool(CPLGetXMLValue(source, "SourceFilename.relativeToVRT", "0")))
    return name;
  // GDAL follows a link to the VRT before it resolves names.
  std::error_code fault;
  const std::filesystem::path target = std::filesystem::canonical(dataset.GetDescription(), fault);
  const bool linked = !fault && std::filesystem::is_symlink(dataset.GetDescription(), fault);
  const std::string folder = CPLGetPath(linked ? target.c_str() : dataset.GetDescription());
  const std::size_t quote = name.find(":\"");
  const std::size_t start = quote != std::string::npos ? quote + 2 : STARTS_WITH(name.c_str(), "NETCDF:") ? 7 : 0;
  return name.substr(0, start) + CPLProjectRelativeFilename(folder.c_str(), name.c_str() + start);
}
} // namespace

std::vector<std::vector<VrtSource>> ListVrtSources(GDALDataset& dataset)
{
  char** text = DriverOf(dataset) == "VRT" ? dataset.GetMetadata("xml:VRT") : nullptr;
  const CPLXMLTreeCloser tree(text != nullptr && text[0] != nullptr ? CPLParseXMLString(text[0]) : nullptr);
  std::vector<std::vector<VrtSource>> bands;
  for (const CPLXMLNode* band = tree ? tree->psChild : nullptr; band != nullptr; band = band->psNext)
  {
    if (band->eType != CXT_Element || !EQUAL(band->pszValue, "VRTRasterBand"))
      continue;
    std::vector<VrtSource>& sources = bands.emplace_back();
    GDALRasterBand& raster = *dataset.GetRasterBand(static_cast<int>(bands.size()));
    const bool plainBand = CPLGetXMLValue(band, "subClass", nullptr) == nullptr;
    for (const CPLXMLNode* source = band->psChild; source != nullptr; source = source->psNext)
      if (source->eType == CXT_Element && CPLGetXMLNode(source, "SourceFilename") != nullptr)
        sources.push_back({Locate(source, dataset), std::atoi(CPLGetXMLValue(source, "SourceBand", "1")),
                           plainBand && IsVerbatim(source, dataset, raster)});
  }
  return bands;
}
} // namespace bfast
