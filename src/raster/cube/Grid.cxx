#include "raster/cube/Grid.h"

#include "core/plan/Attributes.h"
#include "raster/Place.h"
#include "text/Text.h"

#include <ogr_spatialref.h>

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace bfast
{
namespace
{
struct Centres
{
  explicit Centres(const ArrayPointer& array)
  {
    if (!array || array->GetDataType().GetClass() != GEDTC_NUMERIC || array->GetTotalElementsCount() < 2)
      return;
    std::vector<double> values = ReadNumbers(*array);
    const BandEncoding packing = PackingOf(AttributesOf(*array));
    for (double& value : values)
      value = value * packing.scale + packing.offset;
    least = std::min(values.front(), values.back());
    greatest = std::max(values.front(), values.back());
    step = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
    const bool isSingle = array->GetDataType().GetNumericDataType() == GDT_Float32;
    const double slack = 0.1 * std::abs(step) + (isSingle ? FLT_EPSILON * std::max(-least, greatest) : 0);
    isRegular = step != 0;
    for (std::size_t i = 0; i < values.size(); ++i)
      isRegular = isRegular && std::abs(values[i] - values[0] - step * static_cast<double>(i)) <= slack;
  }

  double least = 0, greatest = 0;
  /** The step is 0 where there are no coordinates. */
  double step = 0;
  bool isRegular = false;
};

/** Returns the attributes of the variable that holds the CRS, then the array's own, then the file's. */
Metadata GridAttributes(const ArrayFile& file, const GDALMDArray& array)
{
  Metadata attributes;
  for (const char* list : {"grid_mapping", "coordinates"})
    for (const ArrayPointer& named : file.ListNamedBy(array, list))
      attributes.merge(AttributesOf(*named));
  attributes.merge(AttributesOf(array));
  // xarray keeps that variable, but easily loses the reference to it.
  if (const ArrayPointer usual = file.Open("/spatial_ref"))
    attributes.merge(AttributesOf(*usual));
  for (const char* key : {"crs", "GDAL"})
    if (const auto item = file.Root().GetAttribute(key); item && item->ReadAsString() != nullptr)
      attributes.emplace(key, item->ReadAsString());
  return attributes;
}

std::string CrsOfCube(const GDALMDArray& array, const Metadata& attributes)
{
  std::shared_ptr<OGRSpatialReference> crs = array.GetSpatialRef();
  for (const char* key : {"crs_wkt", "spatial_ref", "crs"})
    if (const std::string text = ItemOrEmpty(attributes, key); !crs && !text.empty())
    {
      crs = std::make_shared<OGRSpatialReference>();
      // The text is never taken for a file or an address.
      if (crs->SetFromUserInput(text.c_str(), OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get()) !=
          OGRERR_NONE)
        crs = nullptr;
    }
  char* wkt = nullptr;
  if (crs)
    crs->exportToWkt(&wkt);
  return TakeString(wkt);
}

std::optional<std::array<double, 6>> ParseTransform(const std::string& text)
{
  const CPLStringList words(CSLTokenizeString2(text.c_str(), "{, }", 0));
  std::array<double, 6> transform{};
  if (words.size() != static_cast<int>(transform.size()))
    return std::nullopt;
  for (int i = 0; i < words.size(); ++i)
    transform.at(i) = CPLAtof(words[i]);
  return transform;
}
} // namespace

void PlaceCube(const ArrayFile& file, const GDALMDArray& array, const CubeAxes& axes, GDALDataset* raster,
               StackDescription& stack, CubeLayout& layout)
{
  const Centres xs(axes.coordinates[axes.x]);
  const Centres ys(axes.coordinates[axes.y]);
  const Metadata attributes = GridAttributes(file, array);
  if (raster != nullptr)
    Place::Of(*raster).SetOn(stack);
  if (stack.crs.empty())
    stack.crs = CrsOfCube(array, attributes);

  // The raster API knows conventions for coordinates that are marked as such. With others, it falls back on an
  // attribute that cutting the cube may have left stale.
  const bool isMarked = array.GetDimensions()[axes.x]->GetType() == GDAL_DIM_TYPE_HORIZONTAL_X &&
                        array.GetDimensions()[axes.y]->GetType() == GDAL_DIM_TYPE_HORIZONTAL_Y;
  if (!isMarked || !(xs.step > 0) || ys.step == 0)
    stack.geoTransform.reset();
  layout.reversesColumns = xs.step < 0;
  layout.reversesRows = ys.step > 0;
  const double width = std::abs(xs.step);
  const double height = std::abs(ys.step);
  if (!stack.geoTransform && xs.isRegular && ys.isRegular)
    stack.geoTransform = {xs.least - width / 2, width, 0, ys.greatest + height / 2, 0, -height};
  if (xs.step == 0 || ys.step == 0)
    stack.geoTransform = ParseTransform(ItemOrEmpty(attributes, "GeoTransform"));
  // GDAL writes netCDF from the south, and reads it so unless another writer gives a transform.
  if (ys.step == 0 && raster != nullptr)
    layout.reversesRows = CPLTestBool(
        CPLGetConfigOption("GDAL_NETCDF_BOTTOMUP", stack.geoTransform && attributes.count("GDAL") == 0 ? "NO" : "YES"));

  if (!stack.geoTransform)
    stack.warnings.push_back(stack.name + (ys.step == 0
                                               ? " has no coordinates along x and y, so the result has none "
                                                 "and may be upside down."
                                               : " has no evenly spaced coordinates, so the result has none."));
}
} // namespace bfast
