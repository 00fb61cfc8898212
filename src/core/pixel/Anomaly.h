#pragma once

#include "core/pixel/Step.h"

namespace bfast
{
/** The anomaly process finds a break where so many residuals of one sign in a row pass a limit. Every stepwise process
 * has the members of this one, except for runLength, runOnset and runSum. */
template <class Real>
struct AnomalyProcess
{
  /** Whether the process also takes residuals of the history. */
  static constexpr bool LooksBack = false;

  Real crossing = NAN;
  Real limit = 0;
  /** A run is anomalies in a row: those that confirmed the break, or else those under way. */
  Real runLength = 0, runOnset = NAN, runSum = 0;

  /** Lists the fields, of one process or of several side by side. States store them by these names, in this order. */
  template <class Visitor, class... Several>
  BFAST_HOST_DEVICE static void VisitFields(const Visitor& visit, Several&... processes)
  {
    visit("crossing", Field::Date, processes.crossing...);
    visit("limit", Field::Number, processes.limit...);
    visit("run_length", Field::Number, processes.runLength...);
    visit("run_onset", Field::Date, processes.runOnset...);
    visit("run_sum", Field::Number, processes.runSum...);
  }

  /** Returns the limit for a history of that noise and mean. It must not fall as either grows. */
  template <class Number>
  BFAST_HOST_DEVICE static Number Limit(const PlanView& plan, const Number& sigma, const Number& meanSize)
  {
    return Larger(Larger(sigma * Number(plan.criticalValue), Number(plan.minMagnitude)), meanSize * Number(plan.share));
  }

  /** Whether the process still takes residuals. */
  BFAST_HOST_DEVICE auto IsOpen(const PlanView& plan) const { return Real(plan.anomalyCount) > runLength; }

  /** Returns how much further the residual could go before Take changed a field. Engines may skip a step that has room.
   */
  BFAST_HOST_DEVICE Real Leeway(const PlanView& plan, const Real& residual, int /*observation*/) const
  {
    return Choose(runLength > 0, Real(0), limit - Departure(plan.direction, residual));
  }

  /** Takes the valid residual of a date, and returns how near it came to changing a decision. Engines that work in
   * single precision redo a pixel for which that is less than their round-off. */
  BFAST_HOST_DEVICE Real Take(const PlanView& plan, const Real& residual, int observation)
  {
    const Real date(observation);
    const auto isAnomaly = Departure(plan.direction, residual) > limit;
    const auto continuesRun = Choose(residual > 0, runSum, -runSum) > 0;
    runLength = Choose(isAnomaly, Choose(continuesRun, runLength + 1, 1), 0);
    runOnset = Choose(isAnomaly, Choose(continuesRun, runOnset, date), NAN);
    runSum = Choose(isAnomaly, Choose(continuesRun, runSum + residual, residual), 0);
    crossing = Choose(IsOpen(plan), crossing, date);
    return Absolute(Absolute(residual) - limit);
  }

  /** Returns the mean of the run that confirmed a break, or else `mean`, which is that of all monitored residuals. */
  BFAST_HOST_DEVICE Real Magnitude(const Real& mean) const { return Choose(crossing >= 0, runSum / runLength, mean); }
  BFAST_HOST_DEVICE Real Onset() const { return Choose(crossing >= 0, runOnset, NAN); }

  /** Whether the pixel has changed, so that its model says little of new values. */
  bool HasLeftModel() const { return crossing >= 0; }

  /** Returns NaN for a layer that the process does not give. */
  BFAST_HOST_DEVICE double LayerValue(const PlanView& /*plan*/, Layer layer) const
  {
    return layer != Layer::Pending ? NAN : crossing >= 0 ? 0 : runLength;
  }

  /** Whether steps can have led to these fields, which come from a file. */
  bool IsPossible(const PlanView& plan) const
  {
    return runLength >= 0 && runLength <= plan.anomalyCount && runLength == std::floor(runLength) &&
           (runLength > 0) == (runOnset >= 0) && IsOpen(plan) != (crossing >= 0);
  }
};
} // namespace bfast
