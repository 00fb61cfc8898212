#include "output/StoredResult.h"

#include "bfast/Error.h"
#include "core/methods/Method.h"
#include "raster/Place.h"

#include <cmath>

namespace bfast
{
StoredResult::StoredResult(const std::string& name) : m_Name(name), m_Raster(OpenRaster(ToGdalName(name)))
{
  AddItems(m_Raster->GetMetadata(), m_Items);
  RequireResult(m_Items, name);
}

std::vector<std::string> StoredResult::Files() const
{
  return FilesOf(*m_Raster);
}

std::map<std::string, double> StoredResult::ValuesAt(const StackDescription& stack, int column, int row) const
{
  StackDescription own;
  own.width = m_Raster->GetRasterXSize();
  own.height = m_Raster->GetRasterYSize();
  Place::Of(*m_Raster).SetOn(own);
  std::array<double, 2> place{column + 0.5, row + 0.5};
  if (!CompareGrids(stack, own).empty())
  {
    // OTB gives a raster without a place this one.
    std::array<double, 6> toMap = stack.geoTransform.value_or(std::array<double, 6>{0, 1, 0, 0, 0, 1});
    std::array<double, 6> toResult{};
    const bool isPlaced = own.geoTransform && GDALInvGeoTransform(own.geoTransform->data(), toResult.data()) != 0;
    if (!isPlaced || !IsSameCrs(stack.crs, own.crs))
      Fail(m_Name, " is not on the grid of its input ", stack.name, ": it has ", CompareGrids(stack, own),
           ". Give -in, and the pixel's place in the input.");
    for (std::array<double, 6>* transform : {&toMap, &toResult})
      GDALApplyGeoTransform(transform->data(), place[0], place[1], place.data(), &place[1]);
  }

  std::map<std::string, double> values;
  if (!(place[0] >= 0 && place[0] < own.width && place[1] >= 0 && place[1] < own.height))
    return values;
  const GdalReading reading;
  for (GDALRasterBand* band : m_Raster->GetBands())
    reading.Require(band->RasterIO(GF_Read, static_cast<int>(place[0]), static_cast<int>(place[1]), 1, 1,
                                   &values[band->GetDescription()], 1, 1, GDT_Float64, 0, 0, nullptr) == CE_None,
                    m_Name);
  return values;
}
} // namespace bfast
