#include "report/PixelReport.h"

#include "core/Design.h"
#include "core/PixelMonitor.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace bfast
{
namespace
{
std::vector<PixelReport::CurvePoint> TraceModel(const Plan& plan, const double* coefficients, double first, double last)
{
  constexpr int Points = 1200;
  std::vector<Moment> moments;
  for (int i = 0; i <= Points; ++i)
    moments.emplace_back(first + (last - first) * i / Points);
  const PlanView& view = plan.View();
  const Design design(moments, view.centre, plan.GetSettings().order, view.trend, std::nullopt);
  // A regular series' model may lack the last wave, so terms are matched by name.
  std::vector<double> weights(design.termNames.size());
  const std::vector<std::string>& names = plan.TermNames();
  for (std::size_t term = 0; term < names.size(); ++term)
    weights[std::find(design.termNames.begin(), design.termNames.end(), names[term]) - design.termNames.begin()] =
        coefficients[term];

  std::vector<PixelReport::CurvePoint> curve;
  for (std::size_t i = 0; i < moments.size(); ++i)
    curve.push_back({moments[i].Time(),
                     std::inner_product(weights.begin(), weights.end(), &design.regressors[i * weights.size()], 0.0)});
  return curve;
}
} // namespace

PixelReport::PixelReport(const Plan& plan, const BlockView& pixel) : settings(plan.GetSettings())
{
  const PlanView& view = plan.View();
  std::vector<double> values(view.observationCount);
  LoadSeries(view, pixel, 0, {values.data(), 1});
  const Series series{values.data(), 1};

  PixelMonitor monitor(view);
  std::vector<float> bands(view.resultBandCount);
  const Period& period = monitor.Monitor(series, bands.data());
  const int begin = monitor.SelectHistory(period, series);
  monitoringStart = view.centre + period.trendAtStart;
  for (int i = 0; i < view.observationCount; ++i)
  {
    const Role role = i < begin          ? Role::Unstable
                      : i < period.begin ? Role::History
                      : i < period.end   ? Role::Monitoring
                                         : Role::Later;
    entries.push_back({plan.Observations()[i], view.observations[i].bandNumber, role, values[i]});
  }
  outcome = monitor.FitAndTest(period, series, begin,
                               [&](int i, double value, double squaredBoundary)
                               {
                                 entries[i].process = value;
                                 entries[i].boundary = std::sqrt(squaredBoundary);
                               });
  for (int i = begin; i < period.begin; ++i)
    if (IsValid(values[i]) && !IsValid(monitor.GetKept()[i]))
      entries[i].role = Role::Screened;
  const Status found = std::exchange(outcome.status, ReportedStatus(view, outcome));
  refused = found == Status::Break && outcome.status != found;
  if (!outcome.IsTested())
    return;
  const double* coefficients = monitor.GetCoefficients().data;
  for (int i = FirstValid(series, begin, period.begin); i < period.end; ++i)
    entries[i].fit = Predict(view, coefficients, i);
  curve = TraceModel(plan, coefficients, view.observations[outcome.historyBegin].time,
                     view.observations[period.end - 1].time);
}
} // namespace bfast
