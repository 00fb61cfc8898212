#pragma once

#include "core/pixel/Step.h"

namespace bfast
{
/** The process watch follows a pixel through alerts, breaks and recoveries. It is Page's (1954) cumulative sum, with a
 * cap on what one view adds, so that a single missed cloud raises an alert but cannot confirm it. A view is a valid
 * observation. Anomaly.h explains the members that all processes have, and docs/method.md has the rule in words. */
template <class Real>
struct WatchProcess
{
  /** The process starts so many years before monitoring does, to know which pixels have changed already. */
  static constexpr bool LooksBack = true;
  static constexpr double YearsBack = 2;

  /** A view's size is its departure from the model, less the guard's shift, divided by the limit. The size is capped at
   * LargestSize, and what exceeds NormalSize is added to the evidence. So that a loss everywhere is still found, the
   * size is at least half of what it would be without the shift, or SharedSize if that is less. */
  static constexpr double NormalSize = 0.5, LargestSize = 1.25, SharedSize = 0.7;
  static constexpr double AlertEvidence = 0.5;

  /** This is the latest break. */
  Real crossing = NAN;
  Real limit = 0;
  /** A run is the views since the evidence was last 0. `alert` is 1 while the run has an open alert. */
  Real evidence = 0, runLength = 0, runOnset = NAN, runSum = 0, alert = 0;
  /** A changed pixel needs so many more normal views in a row. It is 0 for an unchanged one. */
  Real viewsToRecover = 0;
  /** These are of the latest break: its run's first date and mean, and the view that ended it. */
  Real onset = NAN, magnitude = NAN, recovery = NAN;
  Real raised = NAN, retracted = 0, firstBreak = NAN, breakCount = 0;

  template <class Visitor, class... Several>
  BFAST_HOST_DEVICE static void VisitFields(const Visitor& visit, Several&... processes)
  {
    visit("crossing", Field::Date, processes.crossing...);
    visit("limit", Field::Number, processes.limit...);
    visit("evidence", Field::Number, processes.evidence...);
    visit("run_length", Field::Number, processes.runLength...);
    visit("run_onset", Field::Date, processes.runOnset...);
    visit("run_sum", Field::Number, processes.runSum...);
    visit("alert", Field::Number, processes.alert...);
    visit("views_to_recover", Field::Number, processes.viewsToRecover...);
    visit("onset", Field::Date, processes.onset...);
    visit("magnitude", Field::Number, processes.magnitude...);
    visit("recovery", Field::Date, processes.recovery...);
    visit("raised", Field::Date, processes.raised...);
    visit("retracted", Field::Number, processes.retracted...);
    visit("first_break", Field::Date, processes.firstBreak...);
    visit("break_count", Field::Number, processes.breakCount...);
  }

  template <class Number>
  BFAST_HOST_DEVICE static Number Limit(const PlanView& plan, const Number& sigma, const Number& meanSize)
  {
    const Number noise = sigma * Number(plan.criticalValue);
    const Number least = Larger(Number(plan.minMagnitude), meanSize * Number(plan.share));
    return Root(noise * noise + least * least);
  }

  BFAST_HOST_DEVICE auto IsOpen(const PlanView& /*plan*/) const { return Real(1) > Real(0); }

  /** Two kinds of step change no field: a normal view of an unchanged pixel without evidence, and an abnormal view of a
   * changed pixel that has not begun to recover. */
  BFAST_HOST_DEVICE Real Leeway(const PlanView& plan, const Real& residual, int observation) const
  {
    const Real side =
        Choose(viewsToRecover >= plan.watchRecover, Real(-1), Choose(viewsToRecover + evidence > 0, Real(0), 1));
    return side * RoomToAbnormal(plan, residual, observation);
  }

  BFAST_HOST_DEVICE Real Take(const PlanView& plan, const Real& residual, int observation)
  {
    const auto isChanged = viewsToRecover > 0;
    Real nearness = INFINITY;
    if (Any(isChanged))
      nearness = Choose(isChanged, AwaitRecovery(plan, residual, observation), nearness);
    if (Any(!isChanged))
      nearness = Choose(isChanged, nearness, GatherEvidence(plan, residual, observation, !isChanged));
    return nearness;
  }

  BFAST_HOST_DEVICE Real Magnitude(const Real& mean) const { return Choose(crossing >= 0, magnitude, mean); }
  BFAST_HOST_DEVICE Real Onset() const { return onset; }
  bool HasLeftModel() const { return viewsToRecover > 0; }

  BFAST_HOST_DEVICE Phase GetPhase() const
  {
    if (alert > 0)
      return Phase::Alert;
    if (viewsToRecover > 0)
      return breakCount > 0 ? Phase::Changed : Phase::ChangedBeforeStart;
    return breakCount > 0 ? Phase::Recovered : Phase::Calm;
  }

  BFAST_HOST_DEVICE double LayerValue(const PlanView& plan, Layer layer) const
  {
    switch (layer)
    {
    case Layer::Phase:
      return static_cast<int>(GetPhase());
    case Layer::Raised:
      return TimeOf(plan, raised);
    case Layer::Retracted:
      return retracted;
    case Layer::Recovery:
      return TimeOf(plan, recovery);
    case Layer::FirstBreak:
      return TimeOf(plan, firstBreak);
    case Layer::BreakCount:
      return breakCount;
    default:
      return NAN;
    }
  }

  bool IsPossible(const PlanView& plan) const
  {
    const auto isCount = [](double value, double most)
    { return value >= 0 && value <= most && value == static_cast<int>(value); };
    const bool runs = evidence > 0;
    const bool hasBroken = crossing >= 0;
    return limit >= 0 && evidence >= 0 && evidence <= runLength && isCount(runLength, plan.observationCount) &&
           (runLength > 0) == runs && (runOnset >= 0) == runs && std::isfinite(runSum) &&
           isCount(alert, runs ? 1 : 0) && isCount(viewsToRecover, runs ? 0 : plan.watchRecover) &&
           isCount(retracted, plan.observationCount) && isCount(breakCount, plan.observationCount) &&
           (breakCount > 0) == hasBroken && (onset >= 0) == hasBroken && (firstBreak >= 0) == hasBroken &&
           IsValid(magnitude) == hasBroken;
  }

private:
  using Truth = decltype(std::declval<Real>() > 0);

  /** Returns how much further the view could depart before its size reached NormalSize. */
  BFAST_HOST_DEVICE Real RoomToAbnormal(const PlanView& plan, const Real& residual, int observation) const
  {
    const Real normal = limit * NormalSize;
    return Smaller(normal + plan.observations[observation].shift, normal * 2) - Departure(plan.direction, residual);
  }

  /** This is the step of a changed pixel. It leaves the others as they are. */
  BFAST_HOST_DEVICE Real AwaitRecovery(const PlanView& plan, const Real& residual, int observation)
  {
    const auto isChanged = viewsToRecover > 0;
    const Real room = RoomToAbnormal(plan, residual, observation);
    viewsToRecover = Choose(isChanged, Choose(room > 0, viewsToRecover - 1, plan.watchRecover), 0);
    recovery = Choose(isChanged && !(viewsToRecover > 0) && breakCount > 0, Real(observation), recovery);
    return Absolute(room);
  }

  /** This is the step of an unchanged pixel. It leaves the others as they are. */
  BFAST_HOST_DEVICE Real GatherEvidence(const PlanView& plan, const Real& residual, int observation,
                                        const Truth& isUnchanged)
  {
    const Real date(observation);
    const Real perLimit = Real(1) / limit;
    const Real departure = Departure(plan.direction, residual) * perLimit;
    const Real shift = perLimit * plan.observations[observation].shift;
    const Real size = Larger(departure - shift, Smaller(departure * 0.5, Real(SharedSize)));
    const Real total = Choose(isUnchanged, evidence + Smaller(size, Real(LargestSize)) - NormalSize, 0);
    const Real length = runLength + 1, sum = runSum + residual, first = Choose(evidence > 0, runOnset, date);

    // Capped views add up to round numbers. The slack keeps round-off from deciding whether those pass a round limit.
    const Real confirming(plan.watchConfirm * (1 + 1e-6));
    const auto isNew = first >= plan.periods[0].begin;
    const auto rises = isNew && total > AlertEvidence && !(alert > 0);
    const auto confirms = total > confirming;
    const auto goesOn = total > 0 && !confirms;
    raised = Choose(rises, date, raised);
    retracted = Choose(total > 0, retracted, retracted + alert);
    alert = Choose(goesOn, Choose(rises, Real(1), alert), 0);
    evidence = Choose(goesOn, total, 0);
    runLength = Choose(goesOn, length, 0);
    runSum = Choose(goesOn, sum, 0);
    runOnset = Choose(goesOn, first, NAN);
    if (Any(confirms))
    {
      viewsToRecover = Choose(confirms, Real(plan.watchRecover), viewsToRecover);
      Break(confirms && isNew, date, first, sum / length);
    }

    // The rest says how near the evidence came to a decision. A run that is too short to confirm even with capped views
    // is not near that one, whatever its round-off.
    const auto mayConfirm = length * (LargestSize - NormalSize) > confirming;
    const Real distance = Smaller(Smaller(Absolute(total), Absolute(total - AlertEvidence)),
                                  Choose(mayConfirm, Absolute(total - confirming), INFINITY));
    // Engines compare the result with the round-off of one residual. Each view of the run has added up to about 4 times
    // that, and more where the shift or the evidence is large.
    return distance * limit / (length * (shift + Absolute(total) + 4));
  }

  BFAST_HOST_DEVICE void Break(const Truth& breaks, const Real& date, const Real& first, const Real& mean)
  {
    firstBreak = Choose(breaks && !(breakCount > 0), date, firstBreak);
    breakCount = Choose(breaks, breakCount + 1, breakCount);
    crossing = Choose(breaks, date, crossing);
    onset = Choose(breaks, first, onset);
    magnitude = Choose(breaks, mean, magnitude);
    recovery = Choose(breaks, Real(NAN), recovery);
  }
};
} // namespace bfast
