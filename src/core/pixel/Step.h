#pragma once

// A stepwise process looks at one residual at a time, and remembers a fixed few numbers, its fields. It is written
// once, as a template over the type of a number: double for the per-pixel method, float on a GPU, and a vector of
// pixels on the CPU. It must therefore not branch on a number, but use the functions below. Anomaly.h is the model.

#include "core/pixel/Series.h"

namespace bfast
{
/** A field that is a date holds the number of an observation, or NaN for none. */
enum class Field
{
  Number,
  Date
};

template <class Real>
BFAST_HOST_DEVICE Real Choose(bool condition, Real chosen, std::common_type_t<Real> other)
{
  return condition ? chosen : other;
}

template <class Real>
BFAST_HOST_DEVICE std::enable_if_t<std::is_floating_point_v<Real>, Real> Absolute(Real value)
{
  return std::fabs(value);
}

template <class Real>
BFAST_HOST_DEVICE std::enable_if_t<std::is_floating_point_v<Real>, Real> Larger(Real one, Real other)
{
  return std::fmax(one, other);
}

template <class Real>
BFAST_HOST_DEVICE std::enable_if_t<std::is_floating_point_v<Real>, Real> Smaller(Real one, Real other)
{
  return one < other ? one : other;
}

template <class Real>
BFAST_HOST_DEVICE std::enable_if_t<std::is_floating_point_v<Real>, Real> Root(Real value)
{
  return std::sqrt(value);
}

/** Whether the condition holds for any pixel. A process may branch on this to skip work that would change nothing. */
BFAST_HOST_DEVICE inline bool Any(bool condition)
{
  return condition;
}

/** Returns how far the residual goes the way that is watched. */
template <class Real>
BFAST_HOST_DEVICE Real Departure(Direction direction, const Real& residual)
{
  return direction == Direction::Down ? -residual : direction == Direction::Up ? residual : Absolute(residual);
}

BFAST_HOST_DEVICE inline double TimeOf(const PlanView& plan, double date)
{
  return date >= 0 ? plan.observations[static_cast<int>(date)].time : NAN;
}
} // namespace bfast
