#include "cpu/Tables.h"
#include "support/Engines.h"

namespace bfast::test
{
namespace
{
template <class Real>
void ExpectSubsetSums(const cpu::Tables& tables, int dates)
{
  const auto& table = std::get<cpu::SubsetSums<Real>>(tables.subsetSums);
  const std::ptrdiff_t count = tables.plan.productCount;
  for (std::ptrdiff_t row = 0; row >> table.DatesPerRun <= (dates - 1) / table.DatesPerRun; ++row)
    for (std::ptrdiff_t column = 0; column < count; ++column)
    {
      const std::ptrdiff_t first = (row >> table.DatesPerRun) * table.DatesPerRun;
      if ((row & ((1 << table.DatesPerRun) - 1)) >> std::min<std::ptrdiff_t>(table.DatesPerRun, dates - first) != 0)
        continue;
      double sum = 0;
      for (int bit = 0; bit < table.DatesPerRun; ++bit)
        sum += (row >> bit & 1) != 0 ? tables.plan.products[(first + bit) * count + column] : 0;
      ASSERT_EQ(table.sums[row * table.columns + column], static_cast<Real>(sum)) << "row " << row;
    }
}
} // namespace

TEST(Tables, HoldTheSumsOfEverySubsetOfARunRoundedOnce)
{
  Settings settings;
  settings.historyDates = 43;
  const cpu::Tables tables(Stack{TimeAxis::Regular(50, 23.1, 1984), {}}.MakePlan(settings), 32);
  ExpectSubsetSums<float>(tables, 43);
  ExpectSubsetSums<double>(tables, 43);
}
} // namespace bfast::test
