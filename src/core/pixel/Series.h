#pragma once

// The headers of this folder are the method, one pixel at a time, for the host and for CUDA devices alike.
// docs/method.md has the formulas.

#include "core/PlanView.h"

#include <cmath>
#include <type_traits>

// Unrolled loops over a model of fixed size keep its arrays in registers.
#if defined(__CUDA_ARCH__)
#define BFAST_UNROLL _Pragma("unroll")
#else
#define BFAST_UNROLL
#endif

namespace bfast
{
/** An array whose elements lie apart, between those of other pixels. */
template <class T>
struct Strided
{
  T* data;
  std::ptrdiff_t stride;

  BFAST_HOST_DEVICE T& operator[](int index) const { return data[index * stride]; }

  template <class Constant, class = std::enable_if_t<std::is_same_v<Constant, const T>>>
  BFAST_HOST_DEVICE operator Strided<Constant>() const
  {
    return {data, stride};
  }
};

/** One pixel's value at each observation, NaN where it is missing. */
using Series = Strided<const double>;

BFAST_HOST_DEVICE inline bool IsValid(double value)
{
  return !std::isnan(value);
}

BFAST_HOST_DEVICE inline int CountValid(Series series, int begin, int end)
{
  int count = 0;
  for (int i = begin; i < end; ++i)
    count += IsValid(series[i]) ? 1 : 0;
  return count;
}

/** Gives `end` where there is none. */
BFAST_HOST_DEVICE inline int FirstValid(Series series, int begin, int end)
{
  while (begin < end && !IsValid(series[begin]))
    ++begin;
  return begin;
}

/** NaN where the stored number stands for no value. */
BFAST_HOST_DEVICE inline double Decode(const Source& source, double stored)
{
  const bool valid =
      stored >= source.lowest && stored <= source.highest && stored != source.noData && stored != source.otherNoData;
  return valid ? stored * source.scale + source.offset : NAN;
}

/** The paper's scheme: carries the last value forward, and the first one backward. */
BFAST_HOST_DEVICE inline void FillGaps(Strided<double> series, int count)
{
  const int first = FirstValid(series, 0, count);
  if (first == count)
    return;
  double carried = series[first];
  for (int i = 0; i < count; ++i)
  {
    carried = IsValid(series[i]) ? series[i] : carried;
    series[i] = carried;
  }
}

BFAST_HOST_DEVICE inline void LoadSeries(const PlanView& plan, const BlockView& block, std::ptrdiff_t pixel,
                                         Strided<double> series)
{
  const bool masked = block.IsMasked(pixel);
  for (int i = 0; i < plan.observationCount; ++i)
  {
    const Source* sources = plan.sources + plan.observations[i].firstSource;
    double sum = 0;
    int count = 0;
    for (int s = 0; s < plan.observations[i].sourceCount && !masked; ++s)
    {
      const double value = Decode(sources[s], block.At(pixel, sources[s].band));
      if (IsValid(value))
      {
        sum += value;
        ++count;
      }
    }
    series[i] = count == 0 ? NAN : count == 1 ? sum : sum / count;
  }
  if (plan.fill)
    FillGaps(series, plan.observationCount);
}
} // namespace bfast
