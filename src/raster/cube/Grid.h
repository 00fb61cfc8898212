#pragma once

#include "raster/Storage.h"
#include "raster/cube/Axes.h"

namespace bfast
{
/** Sets the place of a cube, north up, and which of its axes that reverses. `raster` is the same array through GDAL's
 * raster API, or null where that does not show its rows and columns. */
void PlaceCube(const ArrayFile& file, const GDALMDArray& array, const CubeAxes& axes, GDALDataset* raster,
               StackDescription& stack, CubeLayout& layout);
} // namespace bfast
