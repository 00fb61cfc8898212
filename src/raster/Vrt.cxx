#include "raster/Vrt.h"

#include "bfast/Error.h"

#include <cpl_minixml.h>
#include <vrtdataset.h>

#include <cmath>
#include <set>
#include <typeinfo>

namespace bfast
{
namespace
{
bool HasOnly(const CPLXMLNode* source, const std::set<std::string>& elements)
{
  for (const CPLXMLNode* child = source->psChild; child != nullptr; child = child->psNext)
    if (child->eType == CXT_Element && elements.count(child->pszValue) == 0)
      return false;
  return true;
}

bool KeepsValues(const CPLXMLNode* source, GDALRasterBand& band)
{
  // A derived band computes, and NBITS clamps.
  return typeid(band) == typeid(VRTSourcedRasterBand) && band.GetMetadataItem("NBITS", "IMAGE_STRUCTURE") == nullptr &&
         (EQUAL(source->pszValue, "SimpleSource") || EQUAL(source->pszValue, "ComplexSource")) &&
         HasOnly(source,
                 {"SourceFilename", "SourceBand", "SourceProperties", "SrcRect", "DstRect", "NODATA", "UseMaskBand"});
}

/** The source must be one that keeps its values. */
bool IsVerbatim(const CPLXMLNode* source, GDALRasterBand& band)
{
  // A source's no-data turns into the band's.
  if (const char* text = CPLGetXMLValue(source, "NODATA", nullptr))
  {
    int hasNoData = 0;
    const double noData = NoDataOf(band, hasNoData);
    const double sourceNoData = CPLAtofM(text);
    if (hasNoData == 0 || (noData != sourceNoData && !(std::isnan(noData) && std::isnan(sourceNoData))))
      return false;
  }
  const auto coversAll = [&](const char* rectangle)
  {
    const CPLXMLNode* node = CPLGetXMLNode(source, rectangle);
    const auto is = [&](const char* key, int value) { return CPLAtof(CPLGetXMLValue(node, key, "-1")) == value; };
    return node == nullptr ||
           (is("xOff", 0) && is("yOff", 0) && is("xSize", band.GetXSize()) && is("ySize", band.GetYSize()));
  };
  return CPLGetXMLNode(source, "UseMaskBand") == nullptr && coversAll("SrcRect") && coversAll("DstRect");
}

std::vector<VRTSource*> SourcesOf(GDALRasterBand& raster)
{
  std::vector<VRTSource*> sources;
  if (auto* band = dynamic_cast<VRTSourcedRasterBand*>(&raster))
#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 12, 0)
    for (const auto& source : band->m_papoSources)
      sources.push_back(source.get());
#else
    sources.assign(band->papoSources, band->papoSources + band->nSources);
#endif
  return sources;
}

/** This has GDAL say what it makes of each name in a VRT. */
class SourceLister
{
public:
  explicit SourceLister(GDALDataset& vrt) : m_Vrt(WithoutRetries(vrt.GetDescription())) {}

  /** Sources that give a mask's values go to `others`. */
  std::vector<VrtSource> List(GDALRasterBand& raster, std::vector<std::string>& others)
  {
    std::vector<VrtSource> sources;
    for (VRTSource* any : SourcesOf(raster))
    {
      auto* source = dynamic_cast<VRTSimpleSource*>(any);
      if (source == nullptr)
        continue;
      const CPLXMLTreeCloser xml(source->SerializeToXML(""));
      const std::string& name = Locate(*source, xml.get());
      const int number = std::atoi(CPLGetXMLValue(xml.get(), "SourceBand", "1"));
      const bool keepsValues = KeepsValues(xml.get(), raster);
      if (number == 0)
        others.push_back(name);
      else
        sources.push_back({name, number, keepsValues, keepsValues && IsVerbatim(xml.get(), raster)});
    }
    return sources;
  }

private:
  const std::string& Locate(VRTSimpleSource& source, const CPLXMLNode* xml)
  {
    std::string& name = m_Names[Concatenate(CPLGetXMLValue(xml, "SourceFilename.relativeToVRT", "0"),
                                            CPLGetXMLValue(xml, "SourceFilename", ""))];
    if (name.empty())
      name = WithoutRetries(Resolve(source));
    return name;
  }

  /** Opening takes longer than listing, but only that shows the name of a subdataset, or why a file is not listed. */
  std::string Resolve(VRTSimpleSource& source) const
  {
    if (std::string file = FileOf(source); !file.empty())
      return file;
    const GdalReading reading;
    GDALRasterBand* band = source.GetRasterBand();
    reading.RequireSoundServer(m_Vrt);
    if (band == nullptr || band->GetDataset() == nullptr)
      FailForLostSource(m_Vrt, reading.First());
    return band->GetDataset()->GetDescription();
  }

  std::string m_Vrt;
  std::map<std::string, std::string> m_Names;
};

/** GDAL shows the source of a warped VRT only in the text that it would write for it. */
void ListWarpedSources(GDALDataset& dataset, VrtSources& sources)
{
  char** text = dataset.GetMetadata("xml:VRT");
  const CPLXMLTreeCloser tree(text != nullptr && text[0] != nullptr ? CPLParseXMLString(text[0]) : nullptr);
  const CPLXMLNode* options = CPLGetXMLNode(tree.get(), "GDALWarpOptions");
  std::string name = CPLGetXMLValue(options, "SourceDataset", "");
  if (CPLTestBool(CPLGetXMLValue(options, "SourceDataset.relativeToVRT", "0")))
    name = CPLProjectRelativeFilename(std::string(CPLGetPath(dataset.GetDescription())).c_str(), name.c_str());
  sources.others.push_back(WithoutRetries(name));
  const CPLXMLNode* bands = CPLGetXMLNode(options, "BandList");
  for (const CPLXMLNode* pair = bands != nullptr ? bands->psChild : nullptr; pair != nullptr; pair = pair->psNext)
    if (const std::size_t target = std::atoi(CPLGetXMLValue(pair, "dst", "0")) - 1; target < sources.byBand.size())
      sources.byBand[target] = {{sources.others.back(), std::atoi(CPLGetXMLValue(pair, "src", "1")), true, false}};
}

/** Raw, pansharpened and later kinds of band name their files only in the list of the whole VRT. */
bool HasOnlyListedSources(GDALDataset& vrt)
{
  for (int number = 1; number <= vrt.GetRasterCount(); ++number)
    if (dynamic_cast<VRTSourcedRasterBand*>(vrt.GetRasterBand(number)) == nullptr)
      return IsWarpedVrt(vrt);
  return true;
}

std::vector<std::string> ToNames(char** files)
{
  const CPLStringList list(files);
  std::vector<std::string> names(list.size());
  for (int i = 0; i < list.size(); ++i)
    names[i] = WithoutRetries(list[i]);
  return names;
}
} // namespace

bool IsWarpedVrt(GDALDataset& dataset)
{
  return dynamic_cast<VRTWarpedDataset*>(&dataset) != nullptr;
}

std::vector<std::string> ListOwnFiles(GDALDataset& dataset)
{
  const bool onlyOwn = dynamic_cast<VRTDataset*>(&dataset) != nullptr && HasOnlyListedSources(dataset);
  return ToNames(onlyOwn ? dataset.GDALDataset::GetFileList() : dataset.GetFileList());
}

VrtSources ListVrtSources(GDALDataset& dataset)
{
  VrtSources sources;
  if (dynamic_cast<VRTDataset*>(&dataset) == nullptr)
    return sources;
  SourceLister lister(dataset);
  for (int number = 1; number <= dataset.GetRasterCount(); ++number)
  {
    GDALRasterBand& band = *dataset.GetRasterBand(number);
    sources.byBand.push_back(lister.List(band, sources.others));
    if (band.GetMaskFlags() == 0 || (number == 1 && band.GetMaskFlags() == GMF_PER_DATASET))
      for (const VrtSource& source : lister.List(*band.GetMaskBand(), sources.others))
        sources.others.push_back(source.name);
  }
  if (IsWarpedVrt(dataset))
    ListWarpedSources(dataset, sources);
  else if (!HasOnlyListedSources(dataset) && dynamic_cast<VRTRawRasterBand*>(dataset.GetRasterBand(1)) == nullptr)
    for (const std::string& file : ListOwnFiles(dataset))
      if (file != WithoutRetries(dataset.GetDescription()) && GDALIdentifyDriver(file.c_str(), nullptr) != nullptr)
        sources.others.push_back(file);
  return sources;
}

void FailForLostSource(const std::string& vrt, const std::string& reason)
{
  Fail("A source of ", vrt, " is gone or unreadable. Restore it, or build the VRT again. ", reason);
}
} // namespace bfast
