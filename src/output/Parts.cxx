#include "output/Parts.h"

#include "bfast/Error.h"
#include "output/InputRecord.h"
#include "output/StagedFile.h"

#include <cpl_minixml.h>
#include <gdal_vrt.h>

#include <algorithm>
#include <set>

namespace bfast
{
namespace fs = std::filesystem;

Parts::Parts(const std::string& vrt, int width, int height, const Tiling& tiling, RasterLabels labels,
             const Metadata& identity)
  : m_Vrt(FollowLinks(vrt)), m_Folder(fs::path(m_Vrt).replace_extension(".parts")), m_Extent{0, 0, width, height},
    m_Areas(CutByGrid(m_Extent, tiling.width, tiling.height)), m_Labels(std::move(labels)), m_PartLabels(m_Labels)
{
  // These stay out of the parts, so that a run may be resumed from another place.
  m_Labels.metadata.merge(RecordInputs(m_Labels.inputs, vrt));
  m_PartLabels.metadata.insert(identity.begin(), identity.end());
  m_PartLabels.metadata["BFAST_PART_SIZE"] = Concatenate(tiling.width, 'x', tiling.height);
}

fs::path Parts::PathOf(int part) const
{
  return m_Folder / Concatenate("row", m_Areas[part].y, "_col", m_Areas[part].x, ".tif");
}

void Parts::RequireOwn(const fs::path& part) const
{
  Metadata stored;
  AddItems(OpenRaster(part.string())->GetMetadata(), stored);
  Metadata wanted = m_PartLabels.metadata;
  std::set<std::string> keys;
  for (const Metadata* items : {&stored, &wanted})
    for (const auto& item : *items)
      keys.insert(item.first);
  std::string differences;
  for (const std::string& key : keys)
    if (key.rfind("BFAST_", 0) == 0 && stored[key] != wanted[key])
      differences += Concatenate(' ', key, " was '", stored[key], "' and is '", wanted[key], "'.");
  if (!differences.empty())
    Fail(part.string(), " was made from other settings or another input:", differences, " Remove ", m_Folder.string(),
         ", or write to another path.");
}

std::vector<int> Parts::Prepare() const
{
  const StagedFile writable(m_Vrt.string());
  std::error_code fault;
  if (fs::create_directory(m_Folder, fault); fault)
    Fail("Cannot make the folder ", m_Folder.string(), ": ", fault.message(), '.');
  for (const fs::path& file : fs::directory_iterator(m_Folder))
  {
    if (file.extension() == ".tif")
      RequireOwn(file);
    // A killed rank was still writing this.
    if (file.filename().string().rfind(StagingFolder::Prefix, 0) == 0)
      fs::remove_all(file, fault);
  }

  std::vector<int> missing;
  for (int part = 0; part < static_cast<int>(m_Areas.size()); ++part)
    if (!fs::exists(PathOf(part)))
      missing.push_back(part);
  // A VRT over these parts would pass for whole while they are being made.
  if (!missing.empty() && fs::exists(m_Vrt))
  {
    const CPLXMLTreeCloser tree(CPLParseXMLFile(m_Vrt.c_str()));
    const char* source = tree ? CPLGetXMLValue(tree.get(), "VRTRasterBand.SimpleSource.SourceFilename", "") : "";
    if (fs::path(source).parent_path() == m_Folder.filename())
      fs::remove(m_Vrt);
  }
  return missing;
}

void Parts::Write(int part, const float* results) const
{
  const Area& area = m_Areas[part];
  const auto bandCount = static_cast<int>(m_Labels.bandNames.size());
  const GSpacing pixelBytes = bandCount * SizeOf(SampleType::Float32);
  StagedFile staged(PathOf(part).string());
  const GdalErrors errors;
  GDALDatasetUniquePtr file(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
      staged.Path().c_str(), area.width, area.height, bandCount, GDT_Float32, nullptr));
  if (file)
    ApplyLabels(m_PartLabels, area.x, area.y, *file);
  const bool written = file && file->RasterIO(GF_Write, 0, 0, area.width, area.height, const_cast<float*>(results),
                                              area.width, area.height, GDT_Float32, bandCount, nullptr, pixelBytes,
                                              pixelBytes * area.width, sizeof(float), nullptr) == CE_None;
  file.reset();
  if (!written || errors.Any())
    staged.FailToWrite(errors.WriteReason());
  staged.Commit();
}

void Parts::WriteVrt() const
{
  // GDAL describes the empty raster. Sources are added to its XML, since adding them to it would open every part.
  const GDALDatasetUniquePtr empty(GetGDALDriverManager()->GetDriverByName("VRT")->Create(
      "", m_Extent.width, m_Extent.height, static_cast<int>(m_Labels.bandNames.size()), GDT_Float32, nullptr));
  ApplyLabels(m_Labels, 0, 0, *empty);
  const CPLXMLTreeCloser tree(VRTSerializeToXML(empty.get(), nullptr));
  for (CPLXMLNode* band = tree->psChild; band != nullptr; band = band->psNext)
    for (int part = 0; EQUAL(band->pszValue, "VRTRasterBand") && part < static_cast<int>(m_Areas.size()); ++part)
    {
      CPLXMLNode* source = CPLCreateXMLNode(band, CXT_Element, "SimpleSource");
      CPLSetXMLValue(source, "SourceFilename.#relativeToVRT", "1");
      CPLSetXMLValue(source, "SourceFilename", (m_Folder.filename() / PathOf(part).filename()).c_str());
      CPLSetXMLValue(source, "SourceBand", CPLGetXMLValue(band, "band", ""));
      const Area& area = m_Areas[part];
      for (const auto& [key, value] : {std::pair("SrcRect.#xOff", 0),
                                       {"SrcRect.#yOff", 0},
                                       {"SrcRect.#xSize", area.width},
                                       {"SrcRect.#ySize", area.height},
                                       {"DstRect.#xOff", area.x},
                                       {"DstRect.#yOff", area.y},
                                       {"DstRect.#xSize", area.width},
                                       {"DstRect.#ySize", area.height}})
        CPLSetXMLValue(source, key, std::to_string(value).c_str());
    }
  StagedFile staged(m_Vrt.string());
  staged.Write(TakeString(CPLSerializeXMLTree(tree.get())));
  staged.Commit();
}

Tiling ChoosePartSize(int width, int height, const Tiling& unit, std::ptrdiff_t mostPixels)
{
  constexpr std::ptrdiff_t LargestPart = 1 << 20;
  constexpr std::ptrdiff_t FewestParts = 32;
  const std::ptrdiff_t wanted = std::min({LargestPart, mostPixels, std::ptrdiff_t{width} * height / FewestParts});
  return ChooseTiling(width, height, unit.width, unit.height, wanted, PTRDIFF_MAX);
}
} // namespace bfast
