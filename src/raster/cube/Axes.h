#pragma once

#include "raster/cube/Arrays.h"

namespace bfast
{
/** The axes say what each dimension of an array stands for, whatever their order. */
struct CubeAxes
{
  CubeAxes(const ArrayFile& file, const GDALMDArray& array);

  /** These number the dimensions. A single date may have none, which is -1. */
  int time = -1, y = -1, x = -1;
  /** The first other dimension with more than one index, or -1, and how many such there are. */
  int extra = -1;
  int extraCount = 0;
  /** The values along each dimension; null where there are none. */
  std::vector<ArrayPointer> coordinates;
  /** These are the values along the time, or the one time of a single date. */
  ArrayPointer times;
};
} // namespace bfast
