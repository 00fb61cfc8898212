#pragma once

#include "raster/Gdal.h"

#include <cstdint>

namespace bfast
{
/** A survey is what libtiff finds in a GeoTIFF. It is empty if libtiff cannot open the name, as one on a server. */
struct TiffSurvey
{
  /** The file's last block ends here. */
  std::uint64_t length = 0;
  bool lacksBlocks = false;
  bool hasPlainSamples = false;
  std::optional<std::ptrdiff_t> largestBlock;
};

TiffSurvey SurveyTiff(const std::string& file, GDALDataset& dataset);
} // namespace bfast
