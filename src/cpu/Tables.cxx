#include "cpu/Tables.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace bfast::cpu
{
namespace
{
constexpr std::size_t WidestVector = 64;

/** The least float that is no less than the value; infinite only where no finite one is. */
float RoundUp(double value)
{
  const auto nearest = static_cast<float>(std::clamp<double>(value, -FLT_MAX, FLT_MAX));
  return nearest < value ? std::nextafter(nearest, INFINITY) : nearest;
}

float ExactOrNaN(double value)
{
  return RoundUp(value) == value ? static_cast<float>(value) : NAN;
}
} // namespace

Tables::Tables(const PlanView& view)
  : plan(view), verbatim(view.sourceCount == view.observationCount),
    design(view.design, view.Regressors(view.observationCount)),
    logarithms(view.logarithms, view.logarithms + view.observationCount + 1)
{
  logarithms.resize(logarithms.size() + WidestVector);
  const auto [first, last] = std::minmax_element(plan.sources, plan.sources + plan.sourceCount,
                                                 [](const Source& a, const Source& b) { return a.band < b.band; });
  firstBand = first->band;
  sourceOfBand.assign(last->band - firstBand + 1, plan.sourceCount);
  for (int i = 0; i < plan.sourceCount; ++i)
  {
    const Source& source = plan.sources[i];
    sourceOfBand[source.band - firstBand] = i;
    NarrowRule rule{RoundUp(source.lowest), -RoundUp(-source.highest), ExactOrNaN(source.noData),
                    ExactOrNaN(source.otherNoData)};
    narrowRules.push_back(rule);
    verbatim = verbatim && source.scale == 1 && source.offset == 0;
    const double firstNoData = plan.sources[0].noData;
    plain = plain && source.scale == 1 && source.offset == 0 && source.lowest == -DBL_MAX &&
            source.highest == DBL_MAX && std::isnan(source.otherNoData) &&
            (source.noData == firstNoData || (std::isnan(source.noData) && std::isnan(firstNoData)));
  }
}
} // namespace bfast::cpu
