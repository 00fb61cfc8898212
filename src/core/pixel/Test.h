#pragma once

#include "core/pixel/Median.h"
#include "core/pixel/Outcome.h"
#include "core/pixel/Roc.h"

namespace bfast
{
/** Returns the boundary at valid observation `position`, after a history of `historyCount` (Zeileis et al. 2005). */
template <class Real>
BFAST_HOST_DEVICE Real SquaredBoundary(Process process, Real criticalValue, const Real* ln, int historyCount,
                                       int position)
{
  const Real square = criticalValue * criticalValue;
  if (process == Process::Mosum)
    return 2 * square * std::fmax(Real{1}, ln[position] - ln[historyCount]);
  const Real excess = static_cast<Real>(position - historyCount) / static_cast<Real>(historyCount);
  return (1 + excess) * excess * (square + ln[position] - ln[position - historyCount]);
}

/** Sums the squares of the history. Returns false where its residuals are only round-off, or overflow. */
BFAST_HOST_DEVICE inline bool MeasureNoise(const Period& period, Series series, Series residuals, Outcome& outcome)
{
  const double level = series[outcome.historyBegin];
  double sum = 0;
  double squares = 0;
  outcome.residualSquares = 0;
  for (int i = outcome.historyBegin; i < period.begin; ++i)
  {
    if (!IsValid(series[i]))
      continue;
    sum += series[i] - level;
    squares += (series[i] - level) * (series[i] - level);
    outcome.residualSquares += residuals[i] * residuals[i];
  }
  outcome.totalSquares = squares - sum * sum / outcome.historyCount;
  outcome.historyMean = level + sum / outcome.historyCount;
  return outcome.residualSquares > RoundOff * RoundOff * (squares + outcome.historyCount * level * level);
}

/** Takes the history's outliers out of the series of an outcome that is to be tested. The caller then fits again. */
BFAST_HOST_DEVICE inline void Screen(const PlanView& plan, const Period& period, Strided<double> series,
                                     Series residuals, Outcome& outcome)
{
  if (!MeasureNoise(period, series, residuals, outcome))
  {
    outcome.status = Status::Untestable;
    return;
  }
  const double limit = plan.screen * outcome.Sigma(plan);
  for (int i = outcome.historyBegin; i < period.begin; ++i)
    if (std::fabs(residuals[i]) > limit)
    {
      series[i] = NAN;
      --outcome.historyCount;
    }
  outcome.historyBegin = FirstValid(series, outcome.historyBegin, period.begin);
  if (IsShort(plan, outcome.historyCount))
    outcome.status = Status::ShortHistory;
}

/** Follows the process through the window, and tells the observer of each step. */
template <class Observer>
BFAST_HOST_DEVICE void FollowProcess(const PlanView& plan, const Period& period, Series residuals, Outcome& outcome,
                                     const Observer& observer)
{
  const int m = outcome.historyCount;
  const bool moving = plan.process == Process::Mosum;
  const double scale = 1 / std::sqrt(outcome.residualSquares / (m - plan.termCount) * m);

  double sum = 0;
  int oldest = period.begin;
  for (int wanted = moving ? WindowLength(plan, m) : m; wanted > 0 && oldest > outcome.historyBegin;)
  {
    if (IsValid(residuals[--oldest]))
    {
      sum += residuals[oldest];
      --wanted;
    }
  }

  int position = m;
  for (int i = period.begin; i < period.end; ++i)
  {
    if (!IsValid(residuals[i]))
      continue;
    sum += residuals[i];
    if (moving)
    {
      sum -= residuals[oldest];
      oldest = FirstValid(residuals, oldest + 1, i);
    }
    const double value = sum * scale;
    const double squaredBoundary = SquaredBoundary(plan.process, plan.criticalValue, plan.logarithms, m, ++position);
    if (outcome.status == Status::NoBreak && value * value > squaredBoundary)
    {
      outcome.status = Status::Break;
      outcome.breakObservation = i;
    }
    outcome.processMax = std::fabs(value) > outcome.processMax ? std::fabs(value) : outcome.processMax;
    outcome.processMean += value;
    observer(i, value, squaredBoundary);
  }
  outcome.processMean /= outcome.monitorCount;
}

/** Follows MOSUM or CUSUM, and takes the median. `sample` has room for the window's observations. */
template <class Observer>
BFAST_HOST_DEVICE void TestSums(const PlanView& plan, const Period& period, Series residuals, Strided<float> sample,
                                Outcome& outcome, const Observer& observer)
{
  FollowProcess(plan, period, residuals, outcome, observer);
  // Rounding keeps the order, so the median may be taken in the single precision of the result.
  outcome.magnitude = MedianOfValid(
      period.end - period.begin, [&](int i) { return ToSingle(residuals[period.begin + i]); }, sample);
}

/** Adds the residuals from begin up to end to the mean and the largest size of a stepwise process. The outcome counts
 * them already, and `done` others. */
BFAST_HOST_DEVICE inline void SummariseResiduals(int begin, int end, Series residuals, int done, Outcome& outcome)
{
  double sum = outcome.processMean * done;
  for (int i = begin; i < end; ++i)
  {
    if (!IsValid(residuals[i]))
      continue;
    sum += residuals[i];
    outcome.processMax = std::fabs(residuals[i]) > outcome.processMax ? std::fabs(residuals[i]) : outcome.processMax;
  }
  outcome.processMean = outcome.monitorCount > 0 ? sum / outcome.monitorCount : 0;
}

/** Returns the first observation that a stepwise process takes. It looks no further back than the stable history. */
BFAST_HOST_DEVICE inline int FirstStep(const PlanView& plan, const Period& period, const Outcome& outcome)
{
  return period.begin - plan.lookBack > outcome.stableBegin ? period.begin - plan.lookBack : outcome.stableBegin;
}

/** Takes a stepwise process through the observations from begin up to end, and gives the outcome its break and its
 * magnitude so far. */
template <class Residuals>
BFAST_HOST_DEVICE void TakeSteps(const PlanView& plan, int begin, int end, const Residuals& residualAt,
                                 Outcome& outcome)
{
  const auto follow = [&](auto& process)
  {
    for (int i = begin; i < end && process.IsOpen(plan); ++i)
      if (const double residual = residualAt(i); IsValid(residual) && !(process.Leeway(plan, residual, i) > 0))
        process.Take(plan, residual, i);
    outcome.magnitude = ToSingle(process.Magnitude(outcome.processMean));
    outcome.SetCrossing(process.crossing);
  };
  VisitProcess(plan, follow, outcome.processes);
}

/** Completes an outcome whose history is fitted. `series` lacks what was screened out. So do the residuals, unless the
 * process looks back. The observer is for MOSUM and CUSUM. */
template <class Observer = IgnoreProcess>
BFAST_HOST_DEVICE void TestResiduals(const PlanView& plan, const Period& period, Series series, Series residuals,
                                     Strided<float> sample, Outcome& outcome, const Observer& observer = {})
{
  if (!MeasureNoise(period, series, residuals, outcome))
    outcome.status = Status::Untestable;
  else if (plan.IsStepwise())
  {
    const auto setLimit = [&](auto& process)
    { process.limit = process.Limit(plan, outcome.Sigma(plan), std::fabs(outcome.historyMean)); };
    VisitProcess(plan, setLimit, outcome.processes);
    SummariseResiduals(period.begin, period.end, residuals, 0, outcome);
    const auto residualAt = [&](int i) { return residuals[i]; };
    TakeSteps(plan, FirstStep(plan, period, outcome), plan.StepsEnd(period), residualAt, outcome);
  }
  else if (outcome.monitorCount > 0)
    TestSums(plan, period, residuals, sample, outcome, observer);
}
} // namespace bfast
