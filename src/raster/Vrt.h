#pragma once

#include "raster/Gdal.h"

#include <optional>
#include <vector>

namespace bfast
{
/** A band of another raster that a VRT band is drawn from. */
struct VrtSource
{
  std::string file;
  int band = 1;
  /** Whether the VRT band shows that band's numbers as they are, given the same size and type. */
  bool isVerbatim = false;
};

/** For each band of a VRT; empty for any other raster. */
std::vector<std::vector<VrtSource>> ListVrtSources(GDALDataset& dataset);
} // namespace bfast
