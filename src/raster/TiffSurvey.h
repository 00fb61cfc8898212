#pragma once

#include "raster/Gdal.h"

#include <cstdint>

namespace bfast
{
/** What libtiff finds in a GeoTIFF. Nothing, where it cannot open the name, which may be one of GDAL's own. */
struct TiffSurvey
{
  /** Where its last block ends. */
  std::uint64_t length = 0;
  /** As in Storage. */
  bool hasPlainSamples = false;
  std::optional<std::ptrdiff_t> largestBlock;
};

TiffSurvey SurveyTiff(const std::string& file, GDALDataset& dataset);
} // namespace bfast
