#pragma once

#include "core/pixel/Rotations.h"

namespace bfast
{
/** A deviation under this share of the values is round-off. */
constexpr double RoundOff = 1e-10;

/** Finds by the reverse-ordered CUSUM test (Pesaran and Timmermann 2002) where the stable history before `end` begins.
 * `sums` has room for a number an observation. */
template <int FixedTerms = 0>
BFAST_HOST_DEVICE int SelectByRoc(const PlanView& plan, Series series, int end, Strided<double> sums)
{
  Rotations<FixedTerms> rotations(plan);
  double level = 0;
  double sum = 0;
  double squares = 0;
  int count = -plan.termCount;
  for (int i = end - 1; i >= 0; --i)
  {
    sums[i] = NAN;
    if (!IsValid(series[i]))
      continue;
    level = count == -plan.termCount ? series[i] : level;
    const double residual = rotations.Add(plan.Regressors(i), series[i] - level);
    if (++count > 0)
    {
      sum += residual;
      squares += residual * residual;
      sums[i] = sum;
    }
  }
  if (count < 2)
    return 0;
  const double deviation = std::sqrt((squares - sum * sum / count) / (count - 1));
  if (!(deviation > RoundOff * std::fabs(level)))
    return 0;

  const double unit = deviation * std::sqrt(static_cast<double>(count));
  const double slope = 2.0 / count;
  int begin = 0;
  for (int i = end - 1, step = 0; i >= 0; --i)
  {
    if (!IsValid(sums[i]))
      continue;
    const double shape = unit * (1 + slope * ++step);
    if (begin == 0 && std::fabs(sums[i]) > plan.rocBoundary * shape)
      begin = i + 1;
    if (std::fabs(sums[i]) > plan.rocThreshold * shape)
      return begin;
  }
  return 0;
}
} // namespace bfast
