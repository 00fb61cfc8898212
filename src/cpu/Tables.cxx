#include "cpu/Tables.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <functional>

namespace bfast::cpu
{
namespace
{
constexpr std::size_t WidestVector = 64;
constexpr int DoublesPerLine = 8;

AlignedDoubles SumGroups(const PlanView& plan, std::ptrdiff_t columns)
{
  const std::ptrdiff_t dates = plan.periods[plan.periodCount - 1].begin - plan.historyBegin;
  const std::ptrdiff_t size = ((dates / DatesPerGroup + 1) << DatesPerGroup) * columns;
  AlignedDoubles table(static_cast<double*>(std::aligned_alloc(WidestVector, size * sizeof(double))), std::free);
  if (!table)
    throw std::bad_alloc();
  std::fill_n(table.get(), size, 0.0);
  for (std::ptrdiff_t date = 0; date < dates; ++date)
  {
    // The subsets whose last date is this one are those of the earlier dates, and it.
    const double* products = plan.products + (plan.historyBegin + date) * plan.productCount;
    const std::ptrdiff_t subsets = std::ptrdiff_t{1} << date % DatesPerGroup;
    double* earlier = table.get() + (date / DatesPerGroup << DatesPerGroup) * columns;
    for (std::ptrdiff_t subset = 0; subset < subsets; ++subset, earlier += columns)
      std::transform(products, products + plan.productCount, earlier, earlier + subsets * columns, std::plus<>());
  }
  return table;
}
} // namespace

Tables::Tables(Plan given)
  : owner(std::move(given)), plan(owner.View()), verbatim(plan.sourceCount == plan.observationCount),
    paddedProductCount((plan.productCount + DoublesPerLine - 1) / DoublesPerLine * DoublesPerLine),
    groupSums(SumGroups(plan, paddedProductCount)), design(plan.design, plan.Regressors(plan.observationCount)),
    logarithms(plan.logarithms, plan.logarithms + plan.observationCount + 1)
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
    narrowRules.push_back(MakeNarrowRule(source));
    verbatim = verbatim && source.scale == 1 && source.offset == 0;
    const double firstNoData = plan.sources[0].noData;
    plain = plain && source.scale == 1 && source.offset == 0 && source.lowest == -DBL_MAX &&
            source.highest == DBL_MAX && std::isnan(source.otherNoData) &&
            (source.noData == firstNoData || (std::isnan(source.noData) && std::isnan(firstNoData)));
  }
}
} // namespace bfast::cpu
