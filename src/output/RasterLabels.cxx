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
    if (labels.scale)
      raster.GetRasterBand(band)->SetScale(*labels.scale);
  }
  for (const auto& [key, value] : labels.metadata)
    raster.SetMetadataItem(key.c_str(), value.c_str());
  labels.place.Cut(x, y).SetOn(raster);
}
} // namespace bfast
