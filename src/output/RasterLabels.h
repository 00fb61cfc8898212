#pragma once

#include "bfast/Stack.h"
#include "raster/Place.h"
#include "raster/readers/BlockReader.h"

namespace bfast
{
/** Labels are what an output says of itself, beyond its pixels. */
struct RasterLabels
{
  std::vector<std::string> bandNames;
  std::optional<double> noData;
  Metadata metadata;
  Place place;
  /** RecordInputs takes these once the output's path is known. */
  Metadata inputs{};
  std::optional<double> scale{};
};

/** Labels a raster that holds the image from the pixel (x, y) on. */
void ApplyLabels(const RasterLabels& labels, int x, int y, GDALDataset& raster);
} // namespace bfast
