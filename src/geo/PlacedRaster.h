#pragma once

#include "geo/Grid.h"
#include "raster/readers/BlockScheduler.h"

namespace bfast
{
/** This is a raster to read from, be it a file or an image of a pipeline. */
struct PlacedRaster
{
  /** Hands the blocks of an area to the tasks. */
  using Reader = std::function<void(const Area&, const BlockTasks&)>;

  StackDescription description;
  /** Its transform is all zeros where the pixels have no place, or only that of control points or a sensor model. */
  Grid grid;
  std::function<Reader(const ReadRequest&)> open;
};
} // namespace bfast
