#pragma once

#include "core/pixel/Median.h"
#include "core/pixel/Roc.h"

namespace bfast
{
/** What one window shows for one pixel. The members after the counts hold only for a pixel that was tested. */
struct Outcome
{
  Status status = Status::NoData;
  /** The first observation of the stable history. */
  int historyBegin = 0;
  int historyCount = 0;
  int monitorCount = 0;

  int breakObservation = 0;
  float magnitude = 0;
  double processMax = 0;
  double processMean = 0;
  /** Over the stable history: around the fit, and around the mean. */
  double residualSquares = 0;
  double totalSquares = 0;

  BFAST_HOST_DEVICE bool IsTested() const { return status == Status::NoBreak || status == Status::Break; }
};

/** Keeps 0.29 * 100 from rounding down to 28. */
constexpr double WindowSlack = 1e-9;

/** K. */
BFAST_HOST_DEVICE inline int WindowLength(const PlanView& plan, int historyCount)
{
  return static_cast<int>(plan.h * historyCount + WindowSlack);
}

/** NoBreak where the counts allow a test. */
BFAST_HOST_DEVICE inline Status StatusFromCounts(const PlanView& plan, int historyCount, int monitorCount)
{
  if (historyCount + monitorCount == 0)
    return Status::NoData;
  if (historyCount <= plan.termCount || WindowLength(plan, historyCount) <= 1)
    return Status::ShortHistory;
  return monitorCount == 0 ? Status::NothingToMonitor : Status::NoBreak;
}

BFAST_HOST_DEVICE inline Outcome CountObservations(const PlanView& plan, const Period& period, Series series,
                                                   int historyBegin)
{
  Outcome outcome;
  outcome.historyBegin = FirstValid(series, historyBegin, period.begin);
  outcome.historyCount = CountValid(series, historyBegin, period.begin);
  outcome.monitorCount = CountValid(series, period.begin, period.end);
  outcome.status = StatusFromCounts(plan, outcome.historyCount, outcome.monitorCount);
  return outcome;
}

/** At the valid observation number `position` after a history of `historyCount` (Zeileis et al. 2005). */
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

/** Sums the squares of the history. False where its residuals are only round-off, or overflow. */
BFAST_HOST_DEVICE inline bool MeasureNoise(const Period& period, Series series, Series residuals, Outcome& outcome)
{
  const double level = series[outcome.historyBegin];
  double sum = 0;
  double squares = 0;
  for (int i = outcome.historyBegin; i < period.begin; ++i)
  {
    if (!IsValid(series[i]))
      continue;
    sum += series[i] - level;
    squares += (series[i] - level) * (series[i] - level);
    outcome.residualSquares += residuals[i] * residuals[i];
  }
  outcome.totalSquares = squares - sum * sum / outcome.historyCount;
  return outcome.residualSquares > RoundOff * RoundOff * (squares + outcome.historyCount * level * level);
}

/** For callers that need only the outcome. */
struct IgnoreProcess
{
  BFAST_HOST_DEVICE void operator()(int /*observation*/, double /*value*/, double /*squaredBoundary*/) const {}
};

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
    outcome.processMax = std::fmax(outcome.processMax, std::fabs(value));
    outcome.processMean += value;
    observer(i, value, squaredBoundary);
  }
  outcome.processMean /= outcome.monitorCount;
}

/** Completes an outcome whose counts allow a test. `sample` has room for the window's observations. */
template <class Observer = IgnoreProcess>
BFAST_HOST_DEVICE void TestResiduals(const PlanView& plan, const Period& period, Series series, Series residuals,
                                     Strided<float> sample, Outcome& outcome, const Observer& observer = {})
{
  if (!MeasureNoise(period, series, residuals, outcome))
  {
    outcome.status = Status::Untestable;
    return;
  }
  FollowProcess(plan, period, residuals, outcome, observer);

  // Rounding keeps the order, so the median may be taken in the single precision of the result.
  for (int i = period.begin; i < period.end; ++i)
  {
    const auto residual = static_cast<float>(residuals[i]);
    sample[i - period.begin] = residual > FLT_MAX ? FLT_MAX : residual < -FLT_MAX ? -FLT_MAX : residual;
  }
  outcome.magnitude = Median(sample, period.end - period.begin, outcome.monitorCount);
}
} // namespace bfast
