#pragma once

#include "core/pixel/Series.h"

#include <cfloat>

namespace bfast
{
/** Anomalies of one sign in a row. */
struct AnomalyRun
{
  int length = 0;
  /** The observation that it began with. */
  int onset = 0;
  double sum = 0;
};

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
  double historyMean = 0;

  /** Of the anomaly process. The run is the one that confirmed the break, or else the one under way. */
  double limit = 0;
  AnomalyRun run;

  BFAST_HOST_DEVICE bool IsTested() const { return status == Status::NoBreak || status == Status::Break; }
  BFAST_HOST_DEVICE double Sigma(const PlanView& plan) const
  {
    return std::sqrt(residualSquares / (historyCount - plan.termCount));
  }
};

/** For callers that need only the outcome, and not each step of the process. */
struct IgnoreProcess
{
  BFAST_HOST_DEVICE void operator()(int /*observation*/, double /*value*/, double /*squaredBoundary*/) const {}
};

/** NaN stays, and all else becomes finite. */
BFAST_HOST_DEVICE inline float ToSingle(double value)
{
  const auto single = static_cast<float>(value);
  return single > FLT_MAX ? FLT_MAX : single < -FLT_MAX ? -FLT_MAX : single;
}

/** Keeps 0.29 * 100 from rounding down to 28. */
constexpr double WindowSlack = 1e-9;

/** K. */
BFAST_HOST_DEVICE inline int WindowLength(const PlanView& plan, int historyCount)
{
  return static_cast<int>(plan.h * historyCount + WindowSlack);
}

/** The residuals of the history that the process starts with. All of them add up to nothing, so CUSUM needs none. */
BFAST_HOST_DEVICE inline int LagOf(const PlanView& plan, int historyCount)
{
  return plan.process == Process::Mosum ? WindowLength(plan, historyCount) : 0;
}

/** Whether a history is too short to test against, be it screened or not. */
BFAST_HOST_DEVICE inline bool IsShort(const PlanView& plan, int historyCount)
{
  return historyCount <= plan.termCount || (plan.process != Process::Anomaly && WindowLength(plan, historyCount) <= 1);
}

/** Before screening. */
BFAST_HOST_DEVICE inline int LeastAnomalyHistory(const PlanView& plan)
{
  return 3 * plan.termCount;
}

/** Before screening. NoBreak where the history is to be fitted. */
BFAST_HOST_DEVICE inline Status StatusFromCounts(const PlanView& plan, int historyCount, int monitorCount)
{
  if (historyCount + monitorCount == 0)
    return Status::NoData;
  if (plan.process == Process::Anomaly ? historyCount < LeastAnomalyHistory(plan) : IsShort(plan, historyCount))
    return Status::ShortHistory;
  // Screening may yet leave too little history, which comes first; and a state is for what is monitored later.
  return monitorCount == 0 && plan.screen == 0 && plan.state == nullptr ? Status::NothingToMonitor : Status::NoBreak;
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
} // namespace bfast
