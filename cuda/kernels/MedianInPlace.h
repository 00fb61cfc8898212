#pragma once

#include "core/pixel/Median.h"
#include "kernels/Single.h"

namespace bfast::cuda
{
/** Returns the median of finite values, which it overwrites. It parts them at their mean and keeps the side with the
 * lower middle one, for as long as that pays: a few passes over all of them in sum, where core/pixel's takes ten. */
__device__ inline float MedianInPlace(float* values, int count, float sum)
{
  constexpr int FewestToPart = 5;
  const int rankGap = 1 - count % 2;
  int rank = (count - 1) / 2;
  float nextAbove = INFINITY;
  while (count >= FewestToPart)
  {
    const float pivot = sum * QuickInverse(static_cast<float>(count));
    int below = 0;
    for (const float* value = values; value != values + count; ++value)
      below += *value <= pivot ? 1 : 0;
    if (below == 0 || below == count)
      break;

    const bool keepsLow = rank < below;
    float leastDropped = INFINITY;
    float* kept = values;
    sum = 0;
    for (const float* next = values; next != values + count; ++next)
    {
      const float value = *next;
      const bool keeps = (value <= pivot) == keepsLow;
      *kept = value;
      kept += keeps ? 1 : 0;
      sum += keeps ? value : 0;
      leastDropped = keeps ? leastDropped : fminf(leastDropped, value);
    }
    nextAbove = keepsLow ? leastDropped : nextAbove;
    rank -= keepsLow ? 0 : below;
    count = keepsLow ? below : count - below;
  }
  if (rank + rankGap == count)
    values[count++] = nextAbove;
  return MidpointOfRanks({values, 1}, count, rank, rank + rankGap);
}
} // namespace bfast::cuda
