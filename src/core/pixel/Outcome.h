#pragma once

#include "core/pixel/Processes.h"

#include <cfloat>

namespace bfast
{
/** An outcome is what one window shows for one pixel. The members after the counts hold only if it was tested. */
struct Outcome
{
  Status status = Status::NoData;
  /** These are the first observation of the stable history before screening, and after it. */
  int stableBegin = 0;
  int historyBegin = 0;
  int historyCount = 0;
  int monitorCount = 0;

  int breakObservation = 0;
  float magnitude = 0;
  double processMax = 0;
  double processMean = 0;
  /** These squares are summed over the stable history: around the fit, and around the mean. */
  double residualSquares = 0;
  double totalSquares = 0;
  double historyMean = 0;

  Processes<double> processes;

  /** Takes the date of a stepwise process's break, which is NaN if it has found none. */
  template <class Real>
  BFAST_HOST_DEVICE void SetCrossing(Real date)
  {
    status = date >= 0 ? Status::Break : Status::NoBreak;
    breakObservation = date >= 0 ? static_cast<int>(date) : 0;
  }

  BFAST_HOST_DEVICE bool IsTested() const { return status == Status::NoBreak || status == Status::Break; }
  BFAST_HOST_DEVICE double Sigma(const PlanView& plan) const
  {
    return std::sqrt(residualSquares / (historyCount - plan.termCount));
  }
};

/** This observer is for callers that need only the outcome, and not each step of the process. */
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

/** Returns the length of the MOSUM window, K in the papers. */
BFAST_HOST_DEVICE inline int WindowLength(const PlanView& plan, int historyCount)
{
  return static_cast<int>(plan.h * historyCount + WindowSlack);
}

/** Counts the history's residuals that the process starts with. All of them sum to zero, so CUSUM needs none. */
BFAST_HOST_DEVICE inline int LagOf(const PlanView& plan, int historyCount)
{
  return plan.process == Process::Mosum ? WindowLength(plan, historyCount) : 0;
}

/** Whether a history is too short to test against, be it screened or not. */
BFAST_HOST_DEVICE inline bool IsShort(const PlanView& plan, int historyCount)
{
  return historyCount <= plan.termCount || (!plan.IsStepwise() && WindowLength(plan, historyCount) <= 1);
}

/** A stepwise process needs so many valid observations in the history, before screening. */
BFAST_HOST_DEVICE inline int LeastStepwiseHistory(const PlanView& plan)
{
  return 3 * plan.termCount;
}

/** Takes the counts before screening, and returns NoBreak where the history is to be fitted. */
BFAST_HOST_DEVICE inline Status StatusFromCounts(const PlanView& plan, int historyCount, int monitorCount)
{
  if (historyCount + monitorCount == 0)
    return Status::NoData;
  if (plan.IsStepwise() ? historyCount < LeastStepwiseHistory(plan) : IsShort(plan, historyCount))
    return Status::ShortHistory;
  // Screening may yet leave too little history, which comes first; and a state is for what is monitored later.
  return monitorCount == 0 && plan.screen == 0 && plan.state == nullptr ? Status::NothingToMonitor : Status::NoBreak;
}

BFAST_HOST_DEVICE inline Outcome CountObservations(const PlanView& plan, const Period& period, Series series,
                                                   int historyBegin)
{
  Outcome outcome;
  outcome.stableBegin = outcome.historyBegin = FirstValid(series, historyBegin, period.begin);
  outcome.historyCount = CountValid(series, historyBegin, period.begin);
  outcome.monitorCount = CountValid(series, period.begin, period.end);
  outcome.status = StatusFromCounts(plan, outcome.historyCount, outcome.monitorCount);
  return outcome;
}
} // namespace bfast
