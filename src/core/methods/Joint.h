#pragma once

#include "bfast/Error.h"
#include "bfast/Plan.h"
#include "core/pixel/Record.h"

namespace bfast
{
/** Throws Error unless a run has both the layer joint and another sensor's result, or neither. */
inline void RequireOtherForJoint(const Plan& plan, bool hasOther)
{
  if (plan.View().Wants(Layer::Joint) != hasOther)
    Fail(hasOther ? "with needs the layer joint, which joins the two results: add it to layers."
                  : "The layer joint needs the other sensor's result: give -with, also in each update.");
}

/** This writes the layer joint, which combines a pixel's break with the one that another sensor has found there. */
class Joint
{
public:
  /** The plan must have the layer. */
  explicit Joint(const PlanView& plan)
  {
    for (const Layer* layer = plan.layers; *layer != Layer::Joint; ++layer)
      m_Band += BandCountOf(plan, *layer);
  }

  /** Takes a pixel's finished bands. NaN stands for no break. */
  void Write(double other, float* bands) const
  {
    // Breaks within a year are one event, which the earlier of them dates. Otherwise the later one counts.
    constexpr double SameEvent = 0.999;
    const double own = bands[BreakBand];
    const bool areOne = std::abs(own - other) < SameEvent;
    const double joint = areOne ? std::fmin(own, other) : std::fmax(own, other);
    bands[m_Band] = static_cast<float>(joint);
    bands[m_Band + 1] = static_cast<float>(areOne ? 3 : joint == own ? 1 : joint == other ? 2 : 0);
  }

private:
  int m_Band = FixedBandCount;
};
} // namespace bfast
