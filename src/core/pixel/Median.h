#pragma once

#include "core/pixel/Series.h"

#include <cfloat>

namespace bfast
{
BFAST_HOST_DEVICE inline float Midpoint(float low, float high)
{
  return low / 2 + high / 2;
}

/** Returns the midpoint of two of the values, whose ranks from 0 are equal or follow each other. Torben's method halves
 * the range and counts, which ends however the values lie. */
template <class Floats>
BFAST_HOST_DEVICE float MidpointOfRanks(const Floats& values, int count, int lowerRank, int upperRank)
{
  float low = FLT_MAX;
  float high = -FLT_MAX;
  for (int i = 0; i < count; ++i)
  {
    low = values[i] < low ? values[i] : low;
    high = values[i] > high ? values[i] : high;
  }
  while (low < high)
  {
    // Between neighbouring floats the midpoint rounds to one of them.
    const float middle = Midpoint(low, high);
    const float pivot = middle >= low && middle < high ? middle : low;
    int below = 0;
    float largestBelow = low;
    float smallestAbove = high;
    for (int i = 0; i < count; ++i)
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

/** Returns the median of finite values with that sum, and overwrites them. It parts them at their mean and keeps the
 * side with the lower middle one, for as long as that pays: a few passes over all of them in sum, where Torben's takes
 * ten. */
template <class Floats>
BFAST_HOST_DEVICE float MedianInPlace(Floats values, int count, float sum)
{
  constexpr int FewestToPart = 5;
  const int rankGap = 1 - count % 2;
  int rank = (count - 1) / 2;
  float nextAbove = INFINITY;
  while (count >= FewestToPart)
  {
    const float pivot = sum / static_cast<float>(count);
    int below = 0;
    const float* end = &values[count];
    for (Floats next = values; &next[0] != end; next = next + 1)
      below += next[0] <= pivot ? 1 : 0;
    if (below == 0 || below == count)
      break;

    const bool keepsLow = rank < below;
    float leastDropped = INFINITY;
    sum = 0;
    for (Floats next = values, kept = values; &next[0] != end; next = next + 1)
    {
      const float value = next[0];
      const bool keeps = (value <= pivot) == keepsLow;
      kept[0] = value;
      kept = kept + (keeps ? 1 : 0);
      sum += keeps ? value : 0;
      leastDropped = keeps || value > leastDropped ? leastDropped : value;
    }
    nextAbove = keepsLow ? leastDropped : nextAbove;
    rank -= keepsLow ? 0 : below;
    count = keepsLow ? below : count - below;
  }
  if (rank + rankGap == count)
    values[count++] = nextAbove;
  return MidpointOfRanks(values, count, rank, rank + rankGap);
}

/** Returns the median of the numbers that `valueAt` gives below `length`, which are finite or NaN for gaps. `room`
 * takes as many, and at least one is valid. */
template <class Floats, class ValueAt>
BFAST_HOST_DEVICE float MedianOfValid(int length, const ValueAt& valueAt, Floats room)
{
  int count = 0;
  float sum = 0;
  for (int i = 0; i < length; ++i)
  {
    const float value = room[count] = valueAt(i);
    count += std::isnan(value) ? 0 : 1;
    sum += std::isnan(value) ? 0 : value;
  }
  return MedianInPlace(room, count, sum);
}
} // namespace bfast
