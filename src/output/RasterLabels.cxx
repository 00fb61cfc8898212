#include "output/RasterLabels.h"

namespace bfast
{
void ApplyLabels(const RasterLabels& labels, int x, int y, GDALDataset& raster)
{
  for (int band = 1; band <= raster.GetRasterCount(); ++band)
  {
    raster.GetRasterBand(band)->SetDescription(labels.bandNames.at(band - 1).c_str());
    if (labels.noData)
      raster.GetRasterBand(band)->SetNoDataValue(*labels.noData);
  }
  for (const auto& [key, value] : labels.metadata)
    raster.SetMetadataItem(key.c_str(), value.c_str());
  if (labels.geoTransform)
  {
    std::array<double, 6> transform = *labels.geoTransform;
    transform[0] += x * transform[1] + y * transform[2];
    transform[3] += x * transform[4] + y * transform[5];
    raster.SetGeoTransform(transform.data());
  }
  if (!labels.crs.empty())
    raster.SetProjection(labels.crs.c_str());
}
} // namespace bfast
