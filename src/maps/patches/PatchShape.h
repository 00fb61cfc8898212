#pragma once

#include "maps/patches/PatchFinder.h"

#include <ogr_geometry.h>

namespace bfast::maps
{
/** Returns the valid multipolygon that covers just these pixels, in the coordinates of a grid with that transform. */
std::unique_ptr<OGRMultiPolygon> TraceRuns(std::vector<PixelRun> runs, const std::array<double, 6>& transform);
} // namespace bfast::maps
