#include "report/PixelReport.h"

#include "core/methods/PixelMonitor.h"

#include <utility>

namespace bfast
{
PixelReport::PixelReport(const Plan& plan, Series series, Segmenter& segmenter)
  : settings(plan.GetSettings()), isStepwise(plan.View().IsStepwise())
{
  const PlanView& view = plan.View();
  PixelMonitor monitor(view, &segmenter);
  std::vector<float> bands(view.resultBandCount);
  const Period& period = monitor.Monitor(series, bands.data());
  const int begin = monitor.SelectHistory(period, series);
  monitoringStart = view.StartTime(period);
  for (int i = 0; i < view.observationCount; ++i)
  {
    const Role role = i < begin          ? Role::Unstable
                      : i < period.begin ? Role::History
                      : i < period.end   ? Role::Monitoring
                                         : Role::Later;
    entries.push_back({plan.Observations()[i], view.observations[i].bandNumber, role, series[i]});
  }
  outcome = monitor.FitAndTest(period, series, begin,
                               [&](int i, double value, double squaredBoundary)
                               {
                                 entries[i].process = value;
                                 entries[i].boundary = std::sqrt(squaredBoundary);
                               });
  for (int i = begin; i < period.begin; ++i)
    if (IsValid(series[i]) && !IsValid(monitor.GetKept()[i]))
      entries[i].role = Role::Screened;
  const Status found = std::exchange(outcome.status, ReportedStatus(view, outcome));
  refused = found == Status::Break && outcome.status != found;
  const auto describe = [&](const auto& process)
  {
    limit = process.limit;
    // Where there is none, fmax turns NaN into the other number.
    onset = static_cast<int>(std::fmax(process.Onset(), -1));
    pending = static_cast<int>(std::fmax(process.LayerValue(view, Layer::Pending), 0));
  };
  VisitProcess(view, describe, outcome.processes);
  if (!outcome.IsTested())
    return;
  if (isStepwise)
    DescribeSteps(view, period, monitor.GetResiduals());
  const double* coefficients = monitor.GetCoefficients().data;
  for (int i = FirstValid(series, begin, period.begin); i < period.end; ++i)
    entries[i].fit = Predict(view, coefficients, i);
  curve = TraceModel(plan, coefficients, view.observations[outcome.historyBegin].time,
                     view.observations[period.end - 1].time, CurveSteps);
}

void PixelReport::DescribeSteps(const PlanView& plan, const Period& period, Series residuals)
{
  if (IsWatched())
  {
    steps = TraceWatch(plan, FirstStep(plan, period, outcome), residuals, limit);
    for (const WatchStep& step : steps)
    {
      entries[step.observation].process = step.evidence;
      entries[step.observation].boundary = settings.watchConfirm;
    }
    return;
  }
  for (int i = period.begin; i < period.end; ++i)
  {
    entries[i].process = residuals[i];
    entries[i].boundary = IsValid(residuals[i]) ? limit : NAN;
  }
}

bool PixelReport::Contradicts(const StoredBands& stored) const
{
  const double time = entries[outcome.breakObservation].moment.Time();
  // The engines round differently.
  const double slack = 1e-3 * (std::abs(outcome.magnitude) + std::sqrt(outcome.residualSquares / outcome.historyCount));
  return Differs(stored, "status", static_cast<int>(outcome.status), 0) ||
         (outcome.status == Status::Break && Differs(stored, "break", static_cast<float>(time), 1e-3)) ||
         (outcome.IsTested() && Differs(stored, "magnitude", outcome.magnitude, slack));
}
} // namespace bfast
