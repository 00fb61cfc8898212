#include "report/WatchTrace.h"

#include <algorithm>

namespace bfast
{
namespace
{
WatchStep::Event EventBetween(const WatchProcess<double>& before, const WatchProcess<double>& after)
{
  using Event = WatchStep::Event;
  if (after.breakCount > before.breakCount)
    return Event::Break;
  if (after.HasLeftModel() != before.HasLeftModel())
    return after.HasLeftModel() ? Event::Changed : Event::Recovered;
  if (after.alert != before.alert)
    return after.alert > 0 ? Event::Raised : Event::Retracted;
  return Event::None;
}
} // namespace

std::vector<WatchStep> TraceWatch(const PlanView& plan, int first, Series residuals, double limit)
{
  // A confirmation resets the evidence. So each step is also taken under a plan that never confirms, to see its peak.
  PlanView neverConfirming = plan;
  neverConfirming.watchConfirm = INFINITY;
  std::vector<WatchStep> steps;
  WatchProcess<double> process;
  process.limit = limit;
  for (int i = first; i < plan.observationCount; ++i)
  {
    if (!IsValid(residuals[i]))
      continue;
    const WatchProcess<double> before = process;
    WatchProcess<double> unconfirmed = process;
    unconfirmed.Take(neverConfirming, residuals[i], i);
    process.Take(plan, residuals[i], i);
    steps.push_back(
        {i, plan.observations[i].shift, unconfirmed.evidence, process.GetPhase(), EventBetween(before, process)});
    const auto isOnset = [&](const WatchStep& step) { return step.observation == process.onset; };
    if (steps.back().event == WatchStep::Event::Break)
      std::find_if(steps.rbegin(), steps.rend(), isOnset)->isOnset = true;
  }
  return steps;
}
} // namespace bfast
