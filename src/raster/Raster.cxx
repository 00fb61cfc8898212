#include "bfast/Error.h"
#include "core/plan/Attributes.h"
#include "raster/Describe.h"
#include "raster/Place.h"
#include "raster/Truncation.h"
#include "raster/Vrt.h"
#include "raster/files/Versions.h"
#include "text/Text.h"

#include <algorithm>
#include <set>

namespace bfast
{
namespace
{
/** GDAL puts the array's path before each of an HDF5 band's attributes. */
void AddPlainHdf5Keys(Metadata& items)
{
  Metadata plain;
  for (const auto& [path, value] : items)
    for (const std::string key : {"missing_value", "nodata", "_FillValue", "valid_range", "valid_min", "valid_max"})
      if (path.size() > key.size() && path.substr(path.size() - key.size() - 1) == '_' + key)
        plain.emplace(key, value);
  items.merge(plain);
}

BandDescription DescribeBand(GDALRasterBand& band, const std::string& driver, const Metadata& datasetItems)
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
  if (driver == "HDF5Image")
    AddPlainHdf5Keys(described.metadata);
  described.variable = ItemOrEmpty(described.metadata, "NETCDF_VARNAME");
  AddMissingValues(described.metadata, described.encoding);
  AddMissingValues(datasetItems, described.encoding);
  return described;
}

/** Other formats may carry a valid range as a label from an earlier life, in other units. */
void AddRangesOfFormat(const std::string& driver, StackDescription& stack)
{
  if (driver != "netCDF" && driver != "HDF4Image" && driver != "HDF5Image")
    return;
  bool isScaled = false;
  for (BandDescription& band : stack.bands)
    isScaled = AddValidRange(driver == "HDF4Image" ? stack.metadata : band.metadata, band.encoding) || isScaled;
  if (isScaled && driver == "netCDF")
    stack.warnings.push_back(stack.name + " has a valid_range in scaled units. Read this way, GDAL compares the stored "
                                          "values with it, and may hide them all. Give the file itself as the input.");
}

void DescribeBlocks(GDALDataset& dataset, const StackDescription& stack, Storage& storage)
{
  const std::vector<BandSource>& sources = stack.bands[0].sources;
  if (sources.empty() || IsWarpedVrt(dataset))
  {
    dataset.GetRasterBand(1)->GetBlockSize(&storage.blockWidth, &storage.blockHeight);
    storage.blockBands = IsPixelInterleaved(dataset) ? dataset.GetRasterCount() : 1;
    return;
  }
  const StackDescription& first = *sources[0].stack;
  storage.blockWidth = first.storage->blockWidth >= first.width ? stack.width : first.storage->blockWidth;
  storage.blockHeight = first.storage->blockHeight;
  storage.blockBands = first.storage->blockBands;
}

/** This describes rasters and all that they are drawn from, each once. */
class RasterTree
{
public:
  /** Describes all but the grid's place, which takes long to look up and matters only at the top. */
  StackDescription Describe(GDALDataset& dataset, const std::string& name, Sidecars sidecars, int depth = 0)
  {
    constexpr int DeepestNesting = 16;
    if (depth > DeepestNesting)
      Fail(name, " refers to itself, or to VRTs nested more than ", DeepestNesting, " deep.");
    const int bandCount = dataset.GetRasterCount();
    StackDescription stack;
    stack.name = name;
    stack.width = dataset.GetRasterXSize();
    stack.height = dataset.GetRasterYSize();
    AddItems(dataset.GetMetadata(), stack.metadata);
    Storage storage;
    storage.driver = DriverOf(dataset);
    storage.skipsSidecars = sidecars == Sidecars::Skip && IsRemoteAndSelfContained(name);
    // GDAL 3.11 would ask the server for an attribute table of each.
    stack.files = storage.skipsSidecars && storage.driver == "GTiff" ? std::vector{name} : ListOwnFiles(dataset);
    if (bandCount == 0)
      return stack;
    storage.ownFiles = stack.files;
    storage.versions = VersionsOf(stack.files);

    for (int number = 1; number <= bandCount; ++number)
    {
      stack.bands.push_back(DescribeBand(*dataset.GetRasterBand(number), storage.driver, stack.metadata));
      storage.types.push_back(dataset.GetRasterBand(number)->GetRasterDataType());
    }
    AddRangesOfFormat(storage.driver, stack);
    // GDAL takes the fourth of four byte bands for alpha, though it may be a date.
    if (bandCount != 4 && bandCount > 1 && dataset.GetRasterBand(bandCount)->GetColorInterpretation() == GCI_AlphaBand)
      stack.alphaBand = bandCount;
    GDALRasterBand& first = *dataset.GetRasterBand(1);
    stack.hasCommonMask =
        stack.alphaBand != 0 || (first.GetMaskFlags() & (GMF_PER_DATASET | GMF_ALPHA)) == GMF_PER_DATASET;
    storage.bandCount = bandCount - (stack.alphaBand != 0 ? 1 : 0);

    CheckStoredFile(dataset, stack.files, storage);
    AddSources(dataset, stack, storage, depth);
    DescribeBlocks(dataset, stack, storage);
    stack.storage = std::make_shared<const Storage>(std::move(storage));
    return stack;
  }

private:
  using Shared = std::shared_ptr<const StackDescription>;

  void AddSources(GDALDataset& dataset, StackDescription& stack, Storage& storage, int depth)
  {
    std::set<std::string> listed(stack.files.begin(), stack.files.end());
    std::set<const StackDescription*> added;
    const auto add = [&](const std::string& name)
    {
      Shared source = Source(name, stack.name, depth + 1);
      if (!added.insert(source.get()).second)
        return source;
      std::copy_if(source->files.begin(), source->files.end(), std::back_inserter(stack.files),
                   [&](const std::string& file) { return listed.insert(file).second; });
      if (stack.warnings.empty())
        stack.warnings = source->warnings;
      return source;
    };

    const VrtSources vrt = ListVrtSources(dataset);
    for (std::size_t i = 0; i < vrt.byBand.size(); ++i)
    {
      BandDescription& band = stack.bands[i];
      for (const VrtSource& entry : vrt.byBand[i])
      {
        const Shared source = add(entry.name);
        if (entry.band < 1 || entry.band > static_cast<int>(source->bands.size()))
          Fail(stack.name, " asks for band ", entry.band, " of ", entry.name, ", which has ", source->bands.size(),
               '.');
        const bool isAlike = source->width == stack.width && source->height == stack.height &&
                             source->storage->types[entry.band - 1] == storage.types[i] &&
                             source->bands[entry.band - 1].encoding.type == band.encoding.type;
        band.sources.push_back({source, entry.band - 1, entry.keepsValues, entry.isVerbatim && isAlike});
      }
      InheritFromSources(band);
    }
    for (const std::string& name : vrt.others)
      add(name);
    if (!added.empty())
      storage.skipsSidecars =
          std::all_of(added.begin(), added.end(),
                      [](const StackDescription* source) { return source->storage && source->storage->skipsSidecars; });
    CheckVrtLosses(stack, storage.types);
  }

  Shared Source(const std::string& name, const std::string& vrt, int depth)
  {
    if (const auto known = m_Sources.find(name); known != m_Sources.end())
      return known->second;
    const GdalReading reading;
    GDALDatasetUniquePtr dataset;
    try
    {
      dataset = OpenRaster(name, -1, Sidecars::Skip);
    }
    catch (const Error& fault)
    {
      reading.RequireSoundServer(name);
      FailForLostSource(vrt, fault.what());
    }
    return m_Sources[name] = std::make_shared<const StackDescription>(Describe(*dataset, name, Sidecars::Skip, depth));
  }

  std::map<std::string, Shared> m_Sources;
};

/** Whether a file beside a remote one could hold what it lacks, and so is worth the requests. */
bool LacksLabels(GDALDataset& dataset)
{
  if (dataset.GetRasterCount() == 0 || DriverOf(dataset) == "VRT")
    return false;
  GDALRasterBand& band = *dataset.GetRasterBand(1);
  std::array<double, 6> transform{};
  return band.GetMaskFlags() == GMF_ALL_VALID || dataset.GetGeoTransform(transform.data()) != CE_None ||
         (dataset.GetRasterCount() > 1 && *band.GetDescription() == '\0');
}

/** An overview has the labels and sources of its raster, but only GDAL reads it. */
void TurnToOverview(int overview, StackDescription& stack)
{
  stack.overview = overview;
  const GDALDatasetUniquePtr dataset = OpenRaster(stack);
  stack.width = dataset->GetRasterXSize();
  stack.height = dataset->GetRasterYSize();
  Place::Of(*dataset).SetOn(stack);
  Storage storage = *stack.storage;
  storage.hasPlainSamples = false;
  storage.largestTiffBlock.reset();
  dataset->GetRasterBand(1)->GetBlockSize(&storage.blockWidth, &storage.blockHeight);
  stack.storage = std::make_shared<const Storage>(std::move(storage));
}

/** In a container such as HDF, the variable is the end of a raster's name. */
StackDescription DescribeSubdataset(GDALDataset& container, const std::string& name, const std::string& variable)
{
  std::vector<std::string> matches;
  const std::vector<std::string> parts = ListSubdatasets(container);
  const std::string wanted = Lowercase(variable);
  // Its whole name, or else its last word, as in "250m 16 days NDVI".
  for (const char* separators : {":/", ":/ _"})
    if (matches.empty() && !wanted.empty())
      std::copy_if(parts.begin(), parts.end(), std::back_inserter(matches),
                   [&](const std::string& part)
                   { return Lowercase(Trim(part.substr(part.find_last_of(separators) + 1))) == wanted; });
  if (matches.size() != 1)
    Fail(name, " has no bands of its own.",
         parts.empty() ? "" : " Pick one of its rasters by its last name with -variable, or give it as the input: ",
         ListSome(parts));
  StackDescription stack = DescribeRaster(matches[0]);
  for (BandDescription& band : stack.bands)
    band.variable = variable;
  return stack;
}
} // namespace

StackDescription DescribeRaster(const std::string& name, int overview, const std::string& variable)
{
  const GdalReading reading;
  Sidecars sidecars = Sidecars::Skip;
  GDALDatasetUniquePtr dataset = OpenRaster(name, -1, sidecars);
  if (IsRemoteAndSelfContained(name) && LacksLabels(*dataset))
    dataset = OpenRaster(name, -1, sidecars = Sidecars::Look);
  if (dataset->GetRasterCount() == 0)
    return DescribeSubdataset(*dataset, name, variable);
  RequireBandLimit(name, dataset->GetRasterCount());
  for (int number = 1; number <= dataset->GetRasterCount(); ++number)
    RequireRealType(name, dataset->GetRasterBand(number)->GetRasterDataType());

  StackDescription stack = RasterTree().Describe(*dataset, name, sidecars);
  stack.bands.resize(stack.storage->bandCount);
  Place::Of(*dataset).SetOn(stack);
  if (overview >= 0)
    TurnToOverview(overview, stack);
  reading.RequireSoundServer(name);
  const BandSource* source = StoredBandOf(stack.bands[0]);
  const StackDescription* stored = source != nullptr ? source->stack.get() : &stack;
  if (stored->storage->driver == "netCDF" && !stack.geoTransform)
    stack.warnings.push_back(stored->name +
                             " has no coordinates that GDAL knows when it is read this way, so the result has "
                             "none and may be upside down. Give its plain file name, or its folder.");
  return stack;
}
} // namespace bfast
