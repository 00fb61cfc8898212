#pragma once

// Writes a pixel's state: all that core/methods/PixelUpdate.cxx needs to go on without the series.

#include "core/pixel/Fit.h"
#include "core/pixel/Test.h"

namespace bfast
{
BFAST_HOST_DEVICE inline void PutPart(float* bands, int part, double value)
{
  if (part != 0)
    bands[part] = static_cast<float>(value);
}

/** One float would lose the noise under a large level, or between terms that cancel. */
BFAST_HOST_DEVICE inline void PutInTwo(float* pair, double value)
{
  pair[0] = ToSingle(value);
  pair[1] = ToSingle(value - pair[0]);
}

/** Writes the parts that monitoring changes, except the residuals. The outcome is not yet as it is reported. */
BFAST_HOST_DEVICE inline void WriteProgress(const PlanView& plan, const Outcome& outcome, float* bands)
{
  const StateLayout& state = *plan.state;
  PutPart(bands, state.fit, static_cast<int>(outcome.IsTested() ? Status::NoBreak : outcome.status));
  PutPart(bands, state.historyCount, outcome.historyCount);
  PutPart(bands, state.monitorCount, outcome.monitorCount);
  if (!outcome.IsTested())
    return;
  PutPart(bands, state.crossing, outcome.status == Status::Break ? static_cast<double>(outcome.breakObservation) : NAN);
  int band = state.fields;
  const auto put = [&](const char*, Field, double value) { PutPart(bands, band++, value); };
  VisitProcess(
      plan, [&](const auto& process) { process.VisitFields(put, process); }, outcome.processes);
  PutPart(bands, state.mean, outcome.processMean);
  PutPart(bands, state.largest, outcome.processMax);
}

/** Writes the residuals of the open dates, and takes the outcome's process through them. It must follow WriteProgress.
 * A pixel without a fit has no residuals, and gets 0 for each date on which it has a value. */
template <class Residuals>
BFAST_HOST_DEVICE void FollowOpenDates(const PlanView& plan, const Residuals& residualAt, Outcome& outcome,
                                       float* bands)
{
  const StateLayout& state = *plan.state;
  if (state.open == 0)
    return;
  for (int band = state.open, i = state.firstOpen; band < plan.resultBandCount; ++band, ++i)
  {
    const double residual = i < plan.observationCount ? residualAt(i) : NAN;
    bands[band] = !IsValid(residual) ? NAN : outcome.IsTested() ? ToSingle(residual) : 0;
  }
  if (!outcome.IsTested())
    return;
  // These are the numbers that an update will replay, so it gets the same result from them.
  const auto storedAt = [&](int i) { return bands[state.open + i - state.firstOpen]; };
  TakeSteps(plan, state.firstOpen, plan.observationCount, storedAt, outcome);
  const WatchProcess<double>& watch = outcome.processes.watch;
  PutPart(bands, state.shownAlert, watch.alert);
  PutPart(bands, state.shownRetracted, watch.retracted);
  PutPart(bands, state.shownBreakCount, watch.breakCount);
}

/** Writes the whole state, and completes the outcome. `kept` is the series less what was screened out, which may be its
 * last value. */
template <class Value>
BFAST_HOST_DEVICE void WriteState(const PlanView& plan, Outcome& outcome, Strided<const double> coefficients,
                                  Strided<const Value> kept, double lastValue, float* bands)
{
  const StateLayout& state = *plan.state;
  const Period& period = plan.periods[0];
  for (int band = state.fit; band < plan.resultBandCount; ++band)
    bands[band] = NAN;
  WriteProgress(plan, outcome, bands);
  const auto residualAt = [&](int i)
  { return ToSingle(kept[i] - (outcome.IsTested() ? Predict(plan, coefficients, i) : 0)); };
  FollowOpenDates(plan, residualAt, outcome, bands);
  if (plan.fill)
    PutInTwo(bands + state.lastValue, lastValue);
  if (!outcome.IsTested())
    return;

  PutPart(bands, state.sigma, outcome.Sigma(plan));
  PutPart(bands, state.historyBegin, outcome.historyBegin);
  PutPart(bands, state.spread, std::sqrt(outcome.totalSquares / outcome.historyCount));
  // The centre of the dates moves as they grow, and the start of monitoring does not.
  PutInTwo(bands + state.coefficients, coefficients[0] + (plan.trend ? coefficients[1] * period.trendAtStart : 0));
  for (int term = 1; term < plan.termCount; ++term)
    PutInTwo(bands + state.coefficients + 2 * term, coefficients[term]);
  if (state.residuals == 0)
    return;

  float* monitored = bands + state.residuals + state.lagCount;
  for (int i = period.begin - 1, lag = 0; lag < LagOf(plan, outcome.historyCount); --i)
    if (IsValid(kept[i]))
      monitored[-++lag] = residualAt(i);
  for (int i = period.begin; i < period.end; ++i)
    if (IsValid(kept[i]))
      monitored[i - period.begin] = residualAt(i);
}
} // namespace bfast
