#include "report/LiteReport.h"

#include "core/methods/Method.h"

namespace bfast
{
LiteReport::LiteReport(const Plan& plan, const LiteSettings& settings, Series series,
                       std::unique_ptr<Segmenter> segmenter)
{
  const PlanView& view = plan.View();
  outcome = PixelLite(view, settings, std::move(segmenter)).Examine(series);
  status = plan.GetMethod().Explain(outcome.status).meaning;
  for (int i = 0; i < view.observationCount; ++i)
    entries.push_back({plan.Observations()[i], view.observations[i].bandNumber, series[i]});

  const double years = entries.back().moment.Time() - entries.front().moment.Time();
  for (int segment = 0, begin = 0; segment < static_cast<int>(outcome.fits.size()); ++segment)
  {
    const bool isLast = segment == static_cast<int>(outcome.breaks.size());
    const int end = isLast ? view.observationCount : outcome.breaks[segment].observation + 1;
    const double* coefficients = outcome.fits[segment].coefficients;
    const double first = entries[FirstValid(series, begin, end)].moment.Time();
    double last = first;
    for (; begin < end; ++begin)
      if (IsValid(series[begin]))
      {
        entries[begin].segment = segment + 1;
        entries[begin].fit = Predict(view, coefficients, begin);
        last = entries[begin].moment.Time();
      }
    // 29 February and 1 March alone span no time.
    const int steps = 1 + static_cast<int>(last > first ? CurveSteps * (last - first) / years : 0);
    curves.push_back(TraceModel(plan, coefficients, first, last, steps));
  }
}

bool LiteReport::Contradicts(const StoredBands& stored) const
{
  const PixelLite::Break* largest = outcome.Largest();
  return Differs(stored, "status", static_cast<int>(outcome.status), 0) ||
         (largest != nullptr &&
          (Differs(stored, "break", static_cast<float>(entries[largest->observation].moment.Time()), 1e-3) ||
           Differs(stored, "magnitude", largest->magnitude, 1e-3 * std::abs(largest->magnitude))));
}
} // namespace bfast
