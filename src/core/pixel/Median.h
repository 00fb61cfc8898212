#pragma once

#include "core/pixel/Series.h"

#include <cfloat>

namespace bfast
{
BFAST_HOST_DEVICE inline float Midpoint(float low, float high)
{
  return low / 2 + high / 2;
}

/** Returns the midpoint of two of the valid values, which are all finite, whose ranks from 0 are equal or follow each
 * other. Torben's method halves the range and counts. Nothing is moved, so the threads of a device read side by
 * side. */
BFAST_HOST_DEVICE inline float MidpointOfRanks(Strided<const float> values, int length, int lowerRank, int upperRank)
{
  float low = FLT_MAX;
  float high = -FLT_MAX;
  for (int i = 0; i < length; ++i)
  {
    low = std::fmin(low, values[i]);
    high = std::fmax(high, values[i]);
  }
  while (low < high)
  {
    // Between neighbouring floats the midpoint rounds to one of them.
    const float middle = Midpoint(low, high);
    const float pivot = middle >= low && middle < high ? middle : low;
    int below = 0;
    float largestBelow = low;
    float smallestAbove = high;
    for (int i = 0; i < length; ++i)
    {
      const float value = values[i];
      below += value <= pivot ? 1 : 0;
      largestBelow = value <= pivot && value > largestBelow ? value : largestBelow;
      smallestAbove = value > pivot && value < smallestAbove ? value : smallestAbove;
    }
    if (below > upperRank)
      high = largestBelow;
    else if (below <= lowerRank)
      low = smallestAbove;
    else
      return Midpoint(largestBelow, smallestAbove);
  }
  return low;
}

/** `count` of the values are valid. */
BFAST_HOST_DEVICE inline float Median(Strided<const float> values, int length, int count)
{
  return MidpointOfRanks(values, length, (count - 1) / 2, count / 2);
}
} // namespace bfast
