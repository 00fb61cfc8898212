#pragma once

#include "raster/cube/Arrays.h"

namespace bfast
{
/** What each dimension of an array stands for, whatever their order. */
struct CubeAxes
{
  CubeAxes(const ArrayFile& file, const GDALMDArray& array);

  /** Among the dimensions; -1 for a single date that has none. */
  int time = -1, y = -1, x = -1;
  /** The first other dimension with more than one index, or -1, and how many such there are. */
  int extra = -1;
  int extraCount = 0;
  /** The values along each dimension; null where there are none. */
  std::vector<ArrayPointer> coordinates;
  /** Those along the time, or the one time of a single date. */
  ArrayPointer times;
};
} // namespace bfast
