#include "report/Curve.h"

#include "core/plan/Design.h"

#include <algorithm>
#include <numeric>

namespace bfast
{
Curve TraceModel(const Plan& plan, const double* coefficients, double first, double last, int steps)
{
  std::vector<Moment> moments;
  for (int i = 0; i <= steps; ++i)
    moments.emplace_back(first + (last - first) * i / steps);
  const PlanView& view = plan.View();
  const Design design(moments, view.centre, plan.GetSettings().order, view.trend, std::nullopt);
  // A regular series' model may lack the last wave, so terms are matched by name.
  std::vector<double> weights(design.termNames.size());
  const std::vector<std::string>& names = plan.TermNames();
  for (std::size_t term = 0; term < names.size(); ++term)
    weights[std::find(design.termNames.begin(), design.termNames.end(), names[term]) - design.termNames.begin()] =
        coefficients[term];

  Curve curve;
  for (std::size_t i = 0; i < moments.size(); ++i)
    curve.push_back({moments[i].Time(),
                     std::inner_product(weights.begin(), weights.end(), &design.regressors[i * weights.size()], 0.0)});
  return curve;
}
} // namespace bfast
