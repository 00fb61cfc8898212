#pragma once

// The anomaly process: so many residuals in a row beyond a limit.

#include "core/pixel/Outcome.h"

namespace bfast
{
BFAST_HOST_DEVICE inline double AnomalyLimit(const PlanView& plan, double sigma, double historyMean)
{
  return std::fmax(std::fmax(plan.criticalValue * sigma, plan.minMagnitude),
                   plan.anomalyShare * std::fabs(historyMean));
}

/** How far the residual goes the way that is watched. */
template <class Real>
BFAST_HOST_DEVICE Real Departure(Direction direction, Real residual)
{
  return direction == Direction::Down ? -residual : direction == Direction::Up ? residual : std::fabs(residual);
}

/** Takes the outcome, which stands for `done` monitored values so far, through the observations from begin up to end.
 * The process is the residual itself, and its boundary the limit. */
template <class Observer = IgnoreProcess>
BFAST_HOST_DEVICE void FollowAnomalies(const PlanView& plan, int begin, int end, Series residuals, int done,
                                       Outcome& outcome, const Observer& observer = {})
{
  AnomalyRun& run = outcome.run;
  double sum = outcome.processMean * done;
  for (int i = begin; i < end; ++i)
  {
    const double residual = residuals[i];
    if (!IsValid(residual))
      continue;
    sum += residual;
    outcome.processMax = std::fmax(outcome.processMax, std::fabs(residual));
    observer(i, residual, outcome.limit * outcome.limit);
    if (outcome.status == Status::Break)
      continue;
    if (!(Departure(plan.direction, residual) > outcome.limit))
      run = {};
    else if (run.length > 0 && (residual > 0) == (run.sum > 0))
      run = {run.length + 1, run.onset, run.sum + residual};
    else
      run = {1, i, residual};
    if (run.length == plan.anomalyCount)
    {
      outcome.status = Status::Break;
      outcome.breakObservation = i;
    }
  }
  outcome.processMean = sum / outcome.monitorCount;
  outcome.magnitude = ToSingle(outcome.status == Status::Break ? run.sum / run.length : outcome.processMean);
}
} // namespace bfast
