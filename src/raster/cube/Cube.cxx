#include "bfast/Error.h"
#include "core/plan/Attributes.h"
#include "raster/Describe.h"
#include "raster/NetcdfLabels.h"
#include "raster/Place.h"
#include "raster/Truncation.h"
#include "raster/cube/Grid.h"
#include "raster/files/Versions.h"
#include "text/Text.h"

#include <algorithm>
#include <climits>

namespace bfast
{
namespace
{
struct CubeName
{
  std::string driver;
  std::string file;
  /** The array is empty where the name leaves it open. */
  std::string array;
};

/** A file, or DRIVER:file:array with or without quotes around the file. */
std::optional<CubeName> ParseCubeName(const std::string& name)
{
  for (const std::string driver : {"netCDF", "Zarr"})
  {
    if (!STARTS_WITH_CI(name.c_str(), (driver + ':').c_str()))
      continue;
    const std::string rest = name.substr(driver.size() + 1);
    const bool quoted = rest.rfind('"', 0) == 0;
    const std::size_t scheme = rest.find("://");
    const std::size_t path = scheme == std::string::npos ? 0 : rest.find('/', scheme + 3);
    const std::size_t end = std::min(quoted ? rest.find('"', 1) : rest.find(':', path), rest.size());
    const std::string array = rest.substr(std::min(end + (quoted ? 2 : 1), rest.size()));
    // With indices after it, the name is that of one plane.
    if (array.find(':') != std::string::npos)
      return std::nullopt;
    return CubeName{driver, ToGdalName(quoted ? rest.substr(1, end - 1) : rest.substr(0, end)), array};
  }
  if (IsRemote(name) && ExtensionOf(name) == ".zarr")
    return CubeName{"Zarr", name, {}};
  if (IsRemoteAndSelfContained(name))
    return std::nullopt;
  const GdalReading reading;
  const std::array<const char*, 3> drivers{"netCDF", "Zarr", nullptr};
  GDALDriverH driver = GDALIdentifyDriverEx(WithRetries(name).c_str(), GDAL_OF_RASTER, drivers.data(), nullptr);
  reading.RequireSoundServer(name);
  return driver != nullptr ? std::optional(CubeName{GDALGetDriverShortName(driver), name, {}}) : std::nullopt;
}

/** Returns the labels along the extra dimension; their indices, where it has none. */
std::vector<std::string> ExtraLabels(const GDALMDArray& array, const CubeAxes& axes)
{
  if (axes.extra < 0)
    return {};
  if (axes.coordinates[axes.extra])
    return ReadTexts(*axes.coordinates[axes.extra]);
  std::vector<std::string> labels(std::min<GUInt64>(array.GetDimensions()[axes.extra]->GetSize(), 1 << 16));
  for (std::size_t i = 0; i < labels.size(); ++i)
    labels[i] = std::to_string(i);
  return labels;
}

/** Finds the variable's label, in any case if none is in its own. Returns -1 for none. */
int IndexOfLabel(const std::vector<std::string>& labels, const std::string& variable)
{
  auto label = std::find(labels.begin(), labels.end(), variable);
  if (label == labels.end())
    label =
        std::find_if(labels.begin(), labels.end(), [&](auto& text) { return EQUAL(text.c_str(), variable.c_str()); });
  return variable.empty() || label == labels.end() ? -1 : static_cast<int>(label - labels.begin());
}

/** Returns null where the file holds no raster that this API shows. */
ArrayPointer PickArray(const ArrayFile& file, const CubeName& name, const std::string& variable)
{
  if (!name.array.empty())
    return file.Open(name.array[0] == '/' ? name.array : '/' + name.array);
  std::vector<ArrayPointer> rasters = file.ListRasters();
  const auto keep = [&](const auto& fits)
  {
    std::vector<ArrayPointer> fitting;
    std::copy_if(rasters.begin(), rasters.end(), std::back_inserter(fitting), fits);
    if (!fitting.empty())
      rasters = fitting;
    return !fitting.empty();
  };
  const std::string path = variable.rfind('/', 0) == 0 ? variable : '/' + variable;
  const bool isNamed =
      !variable.empty() &&
      (keep([&](auto& array) { return array->GetFullName() == path; }) ||
       keep([&](auto& array) { return EQUAL(array->GetName().c_str(), variable.c_str()); }) ||
       keep([&](auto& array) { return IndexOfLabel(ExtraLabels(*array, CubeAxes(file, *array)), variable) >= 0; }));
  // A static layer beside the cube is no rival.
  if (!isNamed)
    keep([](auto& array) { return array->GetDimensionCount() > 2; });
  if (rasters.size() <= 1)
    return rasters.empty() ? nullptr : rasters[0];
  std::vector<std::string> names(rasters.size());
  std::transform(rasters.begin(), rasters.end(), names.begin(),
                 [](auto& array) { return array->GetFullName().substr(1); });
  Fail(name.file, variable.empty() || isNamed ? "" : " has no variable " + Quote(variable) + ". It",
       " holds several variables: ", ListSome(names), ". Pick one with -variable.");
}

/** Returns the name of the variable that is then read. */
std::string PickAlongExtraDimension(const GDALMDArray& array, const CubeAxes& axes, const std::string& variable,
                                    CubeLayout& layout)
{
  if (axes.extra < 0)
    return layout.array.substr(1) == variable || layout.array == variable ? variable : array.GetName();
  const std::string& dimension = array.GetDimensions()[axes.extra]->GetName();
  if (axes.extraCount > 1)
    Fail(array.GetName(), " in ", layout.file, " has ", axes.extraCount, " dimensions besides time, y and x, such as ",
         dimension, ", and -variable picks along only one. Cut the cube first.");
  const std::vector<std::string> labels = ExtraLabels(array, axes);
  const int index = IndexOfLabel(labels, variable);
  if (index < 0)
    Fail(array.GetName(), " in ", layout.file, " holds several variables a date, along its dimension ", dimension, ": ",
         ListSome(labels), ". Pick one with -variable.");
  layout.corner[axes.extra] = index;
  return labels[index];
}

/** Returns null unless the raster API would show the same rows and columns. */
GDALDatasetUniquePtr OpenAsRaster(const CubeName& name, const CubeLayout& layout)
{
  const auto rank = static_cast<int>(layout.corner.size());
  if (name.driver != "netCDF" || layout.y != rank - 2 || layout.x != rank - 1)
    return nullptr;
  const std::string array = layout.array.rfind('/') == 0 ? layout.array.substr(1) : layout.array;
  const GdalReading reading;
  return GDALDatasetUniquePtr(
      GDALDataset::Open(Concatenate("NETCDF:\"", WithRetries(name.file), "\":", array).c_str(), GDAL_OF_RASTER));
}

/** This API widens netCDF's signed bytes one by one, and does not know the old ways of marking them unsigned. */
bool IsBetterAsRaster(GDALDataset& raster, const StackDescription& cube)
{
  const BandEncoding& encoding = cube.bands[0].encoding;
  if (raster.GetRasterCount() == 0 || raster.GetRasterBand(1)->GetRasterDataType() != GDT_Byte ||
      encoding.type == SampleType::UInt8)
    return false;
  const Place place = Place::Of(raster);
  const bool isPlacedAlike = cube.geoTransform && place.geoTransform == cube.geoTransform && place.crs == cube.crs;
  return SampleTypeOf(*raster.GetRasterBand(1)) == SampleType::UInt8 ||
         (isPlacedAlike && !encoding.validMin && !encoding.validMax);
}

BandEncoding EncodingOf(const GDALMDArray& array, const Metadata& attributes)
{
  BandEncoding encoding = PackingOf(attributes);
  encoding.type = SampleTypeOf(array.GetDataType().GetNumericDataType());
  bool hasNoData = false;
  if (const double noData = array.GetNoDataValueAsDouble(&hasNoData); hasNoData)
    encoding.noData = noData;
  AddMissingValues(attributes, encoding);
  AddValidRange(attributes, encoding);
  return encoding;
}

/** Only the raster API reads what a user has added in NAME.aux.xml. */
void AddRasterLabels(GDALDataset& raster, StackDescription& stack)
{
  AddItems(raster.GetMetadata(), stack.metadata);
  for (int i = 0; i < raster.GetRasterCount() && raster.GetRasterCount() == static_cast<int>(stack.bands.size()); ++i)
  {
    GDALRasterBand& band = *raster.GetRasterBand(i + 1);
    stack.bands[i].description = band.GetDescription();
    for (const char* key : {"DATE_TIME", "Date"})
      if (const char* value = band.GetMetadataItem(key))
        stack.bands[i].metadata.emplace(key, value);
  }
}

/** Uses the keys that the raster API gives a netCDF axis, so that dates are read from both in one way. */
void LabelWithTimes(const GDALMDArray& times, StackDescription& stack)
{
  const std::string& axis = times.GetName();
  for (const auto& [key, value] : AttributesOf(times))
    stack.metadata[Concatenate(axis, '#', key)] = value;
  const std::vector<std::string> values = ReadTexts(times);
  for (std::size_t i = 0; i < stack.bands.size(); ++i)
    stack.bands[i].metadata[Concatenate(DimensionPrefix, axis)] = values.at(i);
}

void DescribeChunks(const GDALMDArray& array, const CubeLayout& layout, const StackDescription& stack, Storage& storage)
{
  const std::vector<GUInt64> chunk = array.GetBlockSize();
  // Without chunks, a run along the last dimension is read at once.
  const auto along = [&](int axis, int length)
  {
    const bool isLast = axis + 1 == static_cast<int>(chunk.size());
    return axis < 0          ? 1
           : chunk[axis] > 0 ? static_cast<int>(std::min<GUInt64>(chunk[axis], length))
           : isLast          ? length
                             : 1;
  };
  const bool isTimeInside = chunk[layout.x] == 0 && layout.time > std::min(layout.x, layout.y);
  const bool hasRows = chunk[layout.x] == 0 && layout.y < layout.x;
  storage.blockWidth = hasRows ? stack.width : along(layout.x, stack.width);
  storage.blockHeight = chunk[layout.y] == 0 && !hasRows ? stack.height : along(layout.y, stack.height);
  storage.blockBands = isTimeInside ? storage.bandCount : along(layout.time, storage.bandCount);
}
} // namespace

std::optional<StackDescription> DescribeCube(const std::string& given, const std::string& variable)
{
  const std::optional<CubeName> name = ParseCubeName(given);
  if (!name)
    return std::nullopt;
  const GdalReading reading;
  if (name->driver == "netCDF")
    RequireWholeNetcdf(name->file);
  const ArrayFile file(name->file, name->driver);
  const ArrayPointer array = PickArray(file, *name, variable);
  if (!array && name->driver == "Zarr" && FileExists(name->file + "/zarr.json"))
    Fail(given, " is in version 3 of the Zarr format, which this GDAL does not read. Write it with zarr_format=2.");
  if (!array || array->GetDataType().GetClass() != GEDTC_NUMERIC)
    return std::nullopt;
  RequireRealType(given, array->GetDataType().GetNumericDataType());
  const CubeAxes axes(file, *array);
  const auto sizeOf = [&](int axis) { return axis < 0 ? 1 : array->GetDimensions()[axis]->GetSize(); };
  if (axes.y < 0 || axes.x < 0 || array->GetTotalElementsCount() == 0 ||
      std::max(sizeOf(axes.x), sizeOf(axes.y)) > INT_MAX)
    Fail(array->GetName(), " in ", name->file, " is empty, or has no rows and columns.");
  RequireBandLimit(given, sizeOf(axes.time));

  CubeLayout layout{name->file, array->GetFullName(),
                    axes.time,  axes.y,
                    axes.x,     std::vector<std::uint64_t>(array->GetDimensionCount())};
  BandDescription band;
  band.variable = PickAlongExtraDimension(*array, axes, variable, layout);
  band.metadata = AttributesOf(*array);
  band.encoding = EncodingOf(*array, band.metadata);
  band.metadata["NETCDF_VARNAME"] = array->GetName();
  const GDALDatasetUniquePtr raster = OpenAsRaster(*name, layout);

  StackDescription stack;
  stack.name = given;
  stack.files = {name->file};
  stack.width = static_cast<int>(sizeOf(axes.x));
  stack.height = static_cast<int>(sizeOf(axes.y));
  for (band.number = 1; band.number <= static_cast<int>(sizeOf(axes.time)); ++band.number)
    stack.bands.push_back(band);
  if (raster)
    AddRasterLabels(*raster, stack);
  if (axes.times)
    LabelWithTimes(*axes.times, stack);
  PlaceCube(file, *array, axes, raster.get(), stack, layout);

  if (raster && axes.extra < 0 && IsBetterAsRaster(*raster, stack))
    return DescribeRaster(WithoutRetries(raster->GetDescription()));

  Storage storage;
  storage.ownFiles = stack.files;
  storage.versions = VersionsOf(stack.files);
  storage.driver = name->driver;
  storage.bandCount = static_cast<int>(stack.bands.size());
  DescribeChunks(*array, layout, stack, storage);
  storage.cube = std::move(layout);
  stack.storage = std::make_shared<const Storage>(std::move(storage));
  reading.RequireSoundServer(given);
  return stack;
}
} // namespace bfast
