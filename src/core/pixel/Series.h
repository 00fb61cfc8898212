#pragma once

// The headers of this folder are the method, one pixel at a time, for the host and for CUDA devices alike.
// docs/method.md has the formulas.

#include "core/plan/PlanView.h"

#include <cmath>
#include <type_traits>

// Unrolled loops over a model of fixed size keep its arrays in registers. Others are better left short.
#if defined(__CUDA_ARCH__)
#define BFAST_UNROLL _Pragma("unroll")
#define BFAST_NO_UNROLL _Pragma("unroll 1")
#else
#define BFAST_UNROLL
#define BFAST_NO_UNROLL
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
  BFAST_HOST_DEVICE Strided operator+(int count) const { return {data + count * stride, stride}; }

  template <class Constant, class = std::enable_if_t<std::is_same_v<Constant, const T>>>
  BFAST_HOST_DEVICE operator Strided<Constant>() const
  {
    return {data, stride};
  }
};

/** A series is one pixel's value at each observation, and NaN where that is missing. */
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

/** The rule is a Source or a NarrowRule. */
template <class Rule, class Number>
BFAST_HOST_DEVICE bool Accepts(const Rule& rule, Number stored)
{
  return stored >= rule.lowest && stored <= rule.highest && stored != rule.noData && stored != rule.otherNoData;
}

/** Returns NaN where the stored number stands for no value. */
BFAST_HOST_DEVICE inline double Decode(const Source& source, double stored)
{
  return Accepts(source, stored) ? stored * source.scale + source.offset : NAN;
}

/** Returns the mean of the valid values of the observation's sources, or NaN. */
BFAST_HOST_DEVICE inline double LoadObservation(const Source* sources, const Observation& observation,
                                                const BlockView& block, std::ptrdiff_t pixel)
{
  double sum = 0;
  int count = 0;
  BFAST_NO_UNROLL
  for (int s = observation.firstSource; s < observation.firstSource + observation.sourceCount; ++s)
  {
    const double value = Decode(sources[s], block.At(pixel, sources[s].band));
    if (IsValid(value))
    {
      sum += value;
      ++count;
    }
  }
  return count == 0 ? NAN : count == 1 ? sum : sum / count;
}

/** Carries the last value forward, and the first one backward, as the paper does. */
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
    series[i] = masked ? NAN : LoadObservation(plan.sources, plan.observations[i], block, pixel);
  if (plan.fill)
    FillGaps(series, plan.observationCount);
}
} // namespace bfast
