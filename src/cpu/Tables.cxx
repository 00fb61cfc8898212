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

AlignedDoubles Zeros(std::ptrdiff_t size)
{
  AlignedDoubles table(static_cast<double*>(std::aligned_alloc(WidestVector, size * sizeof(double))), std::free);
  if (!table)
    throw std::bad_alloc();
  std::fill_n(table.get(), size, 0.0);
  return table;
}

double ProductAt(const PlanView& plan, std::ptrdiff_t date, std::ptrdiff_t column)
{
  return plan.products[(plan.historyBegin + date) * plan.productCount + column];
}

/** The sum includes room for what rounding adds. */
double LargestSum(const PlanView& plan, std::ptrdiff_t dates, std::ptrdiff_t column)
{
  double sum = 1;
  for (std::ptrdiff_t date = 0; date < dates; ++date)
    sum += std::abs(ProductAt(plan, date, column));
  return sum;
}

AlignedDoubles RoundProducts(const PlanView& plan, std::ptrdiff_t dates, std::ptrdiff_t columns)
{
  AlignedDoubles table = Zeros((dates + 1) * columns);
  for (std::ptrdiff_t column = 0; column < plan.productCount; ++column)
  {
    const double digit = std::ldexp(DBL_EPSILON, std::ilogb(LargestSum(plan, dates, column)));
    for (std::ptrdiff_t date = 0; date < dates; ++date)
      table[date * columns + column] = digit * std::rint(ProductAt(plan, date, column) / digit);
  }
  return table;
}

AlignedDoubles SumGroups(const double* products, std::ptrdiff_t dates, std::ptrdiff_t columns)
{
  AlignedDoubles table = Zeros(((dates / DatesPerGroup + 1) << DatesPerGroup) * columns);
  for (std::ptrdiff_t date = 0; date < dates; ++date, products += columns)
  {
    // The subsets whose last date is this one are those of the earlier dates, and it.
    const std::ptrdiff_t subsets = std::ptrdiff_t{1} << date % DatesPerGroup;
    double* earlier = table.get() + (date / DatesPerGroup << DatesPerGroup) * columns;
    for (std::ptrdiff_t subset = 0; subset < subsets; ++subset, earlier += columns)
      std::transform(products, products + columns, earlier, earlier + subsets * columns, std::plus<>());
  }
  return table;
}
} // namespace

Tables::Tables(Plan given)
  : owner(std::move(given)), plan(owner.View()), verbatim(plan.sourceCount == plan.observationCount),
    paddedProductCount((plan.productCount + DoublesPerLine - 1) / DoublesPerLine * DoublesPerLine),
    products(RoundProducts(plan, LongestHistory(), paddedProductCount)),
    groupSums(SumGroups(products.get(), LongestHistory(), paddedProductCount)),
    design(plan.design, plan.Regressors(plan.observationCount)),
    logarithms(plan.logarithms, plan.logarithms + plan.observationCount + 1)
{
  // An ordinary sum is off by a few of its last digits too.
  for (int column = 0; column < plan.productCount; ++column)
    roundedLike = std::max(roundedLike, LargestSum(plan, LongestHistory(), column) / 8);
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
