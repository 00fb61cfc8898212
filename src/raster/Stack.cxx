#include "bfast/Stack.h"

#include "bfast/Error.h"
#include "bfast/Settings.h"
#include "raster/Gdal.h"
#include "raster/Truncation.h"
#include "raster/Vrt.h"

#include <ogr_spatialref.h>

#include <algorithm>

namespace bfast
{
namespace
{
double NoDataOf(GDALRasterBand& band, int& has)
{
  if (band.GetRasterDataType() == GDT_Int64)
    return static_cast<double>(band.GetNoDataValueAsInt64(&has));
  if (band.GetRasterDataType() == GDT_UInt64)
    return static_cast<double>(band.GetNoDataValueAsUInt64(&has));
  return band.GetNoDataValue(&has);
}

BandDescription DescribeBand(GDALRasterBand& band)
{
  BandDescription described;
  described.number = band.GetBand();
  described.description = band.GetDescription();
  described.encoding = {SampleTypeOf(band), {}, band.GetScale(), band.GetOffset()};
  int hasNoData = 0;
  if (const double noData = NoDataOf(band, hasNoData); hasNoData != 0)
    described.encoding.noData = noData;
  described.hasOwnMask = band.GetMaskFlags() == 0;
  AddItems(band.GetMetadata(), described.metadata);
  AddItems(band.GetMetadata("FORCE"), described.metadata);
  return described;
}

/** The way to a band's stored values, and the first description on it. */
struct BandOrigin
{
  std::vector<std::string> files;
  std::string description;
};

class FileCollector
{
public:
  explicit FileCollector(std::vector<std::string>& files) : m_Files(files) {}

  /** Lists and checks a raster's files, and those of the rasters that it refers to. */
  std::vector<BandOrigin> Add(GDALDataset& dataset, int depth = 0)
  {
    const std::string name = dataset.GetDescription();
    const auto sources = ListVrtSources(dataset);
    const bool listsSources = std::any_of(sources.begin(), sources.end(), [](auto& band) { return !band.empty(); });
    // A VRT's own list leaves out the sources that are gone.
    const CPLStringList own(listsSources ? CSLAddString(nullptr, name.c_str()) : dataset.GetFileList());
    for (int i = 0; i < own.size(); ++i)
      m_Files.emplace_back(own[i]);
    if (!own.empty())
      RequireWholeFile(dataset, own[0]);

    constexpr int DeepestNesting = 16;
    if (depth > DeepestNesting)
      Fail(name, " refers to itself, or to VRTs nested more than ", DeepestNesting, " deep.");
    for (const std::vector<VrtSource>& band : sources)
      for (const VrtSource& source : band)
        if (const auto [entry, isNew] = m_Origins.try_emplace(source.file); isNew)
          entry->second = Add(*OpenSource(name, source.file), depth + 1);
    if (depth > 0 && dataset.GetRasterCount() > 0 && dataset.GetRasterBand(1)->GetMaskFlags() == GMF_PER_DATASET)
      maskedSource = name;

    std::vector<BandOrigin> origins(dataset.GetRasterCount());
    for (int i = 0; i < dataset.GetRasterCount(); ++i)
    {
      if (listsSources && !sources[i].empty())
        origins[i] = OriginOf(sources[i]);
      if (const std::string description = dataset.GetRasterBand(i + 1)->GetDescription(); !description.empty())
        origins[i].description = description;
    }
    return origins;
  }

  /** One that has a mask band, if any has. */
  std::string maskedSource;

private:
  static GDALDatasetUniquePtr OpenSource(const std::string& vrt, const std::string& source)
  {
    try
    {
      return OpenRaster(source);
    }
    catch (const Error& fault)
    {
      Fail("A source of ", vrt, " is gone or unreadable. Restore it, or build the VRT again. ", fault.what());
    }
  }

  BandOrigin OriginOf(const VrtSource& source) const
  {
    const std::vector<BandOrigin>& origins = m_Origins.at(source.file);
    const bool exists = source.band >= 1 && source.band <= static_cast<int>(origins.size());
    BandOrigin origin = exists ? origins[source.band - 1] : BandOrigin();
    origin.files.insert(origin.files.begin(), source.file);
    return origin;
  }

  /** The tiles of a mosaic may hold other dates, so their description counts only where they agree. */
  BandOrigin OriginOf(const std::vector<VrtSource>& tiles) const
  {
    BandOrigin origin = OriginOf(tiles[0]);
    for (const VrtSource& tile : tiles)
      if (OriginOf(tile).description != origin.description)
        origin.description.clear();
    return origin;
  }

  std::vector<std::string>& m_Files;
  std::map<std::string, std::vector<BandOrigin>> m_Origins;
};

void DescribeGrid(GDALDataset& dataset, StackDescription& stack)
{
  stack.width = dataset.GetRasterXSize();
  stack.height = dataset.GetRasterYSize();
  if (std::array<double, 6> transform{}; dataset.GetGeoTransform(transform.data()) == CE_None)
    stack.geoTransform = transform;
  for (int i = 0; !stack.geoTransform && i < dataset.GetGCPCount(); ++i)
  {
    const GDAL_GCP& point = dataset.GetGCPs()[i];
    stack.controlPoints.push_back({point.dfGCPPixel, point.dfGCPLine, point.dfGCPX, point.dfGCPY, point.dfGCPZ});
  }
  const char* crs = stack.controlPoints.empty() ? dataset.GetProjectionRef() : dataset.GetGCPProjection();
  stack.crs = crs != nullptr ? crs : "";
}

[[noreturn]] void FailWithoutBands(GDALDataset& dataset, const std::string& name)
{
  std::string choices;
  constexpr std::size_t MostListed = 10;
  const std::vector<std::string> parts = ListSubdatasets(dataset);
  for (std::size_t i = 0; i < std::min(MostListed, parts.size()); ++i)
    choices += (i == 0 ? " It holds several rasters; give one of them as the input: " : ", ") + parts[i];
  Fail(name, " has no bands of its own.", choices);
}
} // namespace

std::vector<BandEncoding> StackDescription::Encodings() const
{
  std::vector<BandEncoding> encodings(bands.size());
  std::transform(bands.begin(), bands.end(), encodings.begin(), [](const auto& band) { return band.encoding; });
  return encodings;
}

StackDescription DescribeStack(const std::string& name, int overview)
{
  const GDALDatasetUniquePtr dataset = OpenRaster(name, overview);
  const GdalErrors quiet;
  const CPLConfigOptionSetter noListing("GDAL_DISABLE_READDIR_ON_OPEN", "TRUE", true);
  int bandCount = dataset->GetRasterCount();
  if (bandCount == 0)
    FailWithoutBands(*dataset, name);
  if (bandCount > MaxBands)
    Fail(name, " has ", bandCount, " bands; the limit is ", MaxBands, '.');

  StackDescription stack;
  stack.name = name;
  stack.overview = overview;
  FileCollector collector(stack.files);
  const std::vector<BandOrigin> origins = collector.Add(*dataset);
  DescribeGrid(*dataset, stack);
  AddItems(dataset->GetMetadata(), stack.metadata);

  // GDAL takes the fourth of four byte bands for alpha, though it may be a date.
  if (bandCount != 4 && bandCount > 1 && dataset->GetRasterBand(bandCount)->GetColorInterpretation() == GCI_AlphaBand)
    stack.alphaBand = bandCount--;
  const int maskFlags = dataset->GetRasterBand(1)->GetMaskFlags();
  stack.hasCommonMask = stack.alphaBand != 0 || ((maskFlags & GMF_PER_DATASET) != 0 && (maskFlags & GMF_ALPHA) == 0);

  for (int i = 0; i < bandCount; ++i)
  {
    stack.bands.push_back(DescribeBand(*dataset->GetRasterBand(i + 1)));
    stack.bands.back().sourceFiles = origins[i].files;
    stack.bands.back().sourceDescription = origins[i].description;
  }
  if (DriverOf(*dataset) == "netCDF" && !stack.geoTransform)
    stack.warnings.push_back(name +
                             " has no coordinates that GDAL knows, so the result has none and may be upside down. "
                             "Give x and y the attribute axis, as X and Y.");
  const bool masked = stack.hasCommonMask || stack.bands[0].hasOwnMask || stack.bands[0].encoding.noData;
  if (!collector.maskedSource.empty() && !masked)
    stack.warnings.push_back(
        Concatenate(collector.maskedSource, " has a mask band, which ", name,
                    " leaves out: masked values count as data. Give the sources a no-data value."));
  return stack;
}
} // namespace bfast
