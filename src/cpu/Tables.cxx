#include "cpu/Tables.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <functional>

namespace bfast::cpu
{
template <class Real>
SubsetSums<Real>::SubsetSums(const PlanView& plan, int end, int vectorBytes) : sums(nullptr, std::free)
{
  constexpr std::ptrdiff_t Subsets = 1 << DatesPerRun;
  constexpr std::size_t LineBytes = 64;
  const std::ptrdiff_t lanes = std::max<std::ptrdiff_t>(1, vectorBytes / static_cast<int>(sizeof(Real)));
  columns = (plan.productCount + lanes - 1) / lanes * lanes;
  const std::ptrdiff_t runs = end / DatesPerRun + 1;
  sums.reset(static_cast<Real*>(std::aligned_alloc(LineBytes, runs * Subsets * columns * sizeof(Real))));
  if (!sums)
    throw std::bad_alloc();

  // Each sum is made in double precision, and rounded once.
  std::vector<double> exact(Subsets * columns);
  for (std::ptrdiff_t run = 0; run < runs; ++run)
  {
    for (std::ptrdiff_t bit = 0; bit < DatesPerRun && run * DatesPerRun + bit < end; ++bit)
    {
      // The subsets whose last date is this one are those of the earlier dates, and it.
      const double* products = plan.products + (run * DatesPerRun + bit) * plan.productCount;
      for (std::ptrdiff_t earlier = 0; earlier < 1 << bit; ++earlier)
        std::transform(products, products + plan.productCount, &exact[earlier * columns],
                       &exact[((1 << bit) + earlier) * columns], std::plus<>());
    }
    std::copy(exact.begin(), exact.end(), sums.get() + run * Subsets * columns);
  }
}

Tables::Tables(Plan given, int vectorBytes)
  : owner(std::move(given)), plan(owner.View()), verbatim(plan.sourceCount == plan.observationCount),
    subsetSums(SubsetSums<float>(plan, plan.state != nullptr ? 0 : std::min(plan.LongestHistory(), MostSingleDates),
                                 vectorBytes),
               SubsetSums<double>(plan, plan.LongestHistory(), vectorBytes)),
    design(plan.design, plan.Regressors(plan.observationCount)),
    logarithms(plan.logarithms, plan.logarithms + plan.observationCount + 1)
{
  logarithms.resize(logarithms.size() + vectorBytes);
  const auto [first, last] = std::minmax_element(plan.sources, plan.sources + plan.sourceCount,
                                                 [](const Source& a, const Source& b) { return a.band < b.band; });
  firstBand = first->band;
  sourceOfBand.assign(last->band - firstBand + 1, plan.sourceCount);
  for (int i = 0; i < plan.sourceCount; ++i)
  {
    const Source& source = plan.sources[i];
    sourceOfBand[source.band - firstBand] = i;
    isInOrder = isInOrder && source.band - firstBand == i;
    narrowRules.push_back(MakeNarrowRule(source));
    verbatim = verbatim && source.scale == 1 && source.offset == 0;
    const double firstNoData = plan.sources[0].noData;
    plain = plain && source.scale == 1 && source.offset == 0 && source.lowest == -DBL_MAX &&
            source.highest == DBL_MAX && std::isnan(source.otherNoData) &&
            (source.noData == firstNoData || (std::isnan(source.noData) && std::isnan(firstNoData)));
  }
}
} // namespace bfast::cpu
