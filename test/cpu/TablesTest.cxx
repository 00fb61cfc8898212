#include "cpu/Tables.h"
#include "support/Engines.h"

#include <algorithm>
#include <numeric>

namespace bfast::test
{
TEST(Tables, HoldProductsWhoseSumsAreTheSameInAnyOrder)
{
  constexpr int Dates = 900;
  Settings settings;
  settings.historyDates = Dates;
  const cpu::Tables tables(Stack{TimeAxis::Regular(Dates + 10, 23.1, 1984), {}}.MakePlan(settings));
  std::mt19937 random(1);
  for (std::ptrdiff_t column = 0; column < tables.plan.productCount; ++column)
  {
    std::vector<double> terms;
    for (std::ptrdiff_t date = 0; date < Dates; ++date)
    {
      terms.push_back(tables.products[date * tables.paddedProductCount + column]);
      ASSERT_NEAR(terms.back(), tables.plan.products[date * tables.plan.productCount + column],
                  1e-15 * tables.roundedLike);
    }
    const double sum = std::accumulate(terms.begin(), terms.end(), 0.0);
    std::shuffle(terms.begin(), terms.end(), random);
    EXPECT_EQ(std::accumulate(terms.begin(), terms.end(), 0.0), sum);
    EXPECT_EQ(std::accumulate(terms.begin() + 1, terms.end(), sum, std::minus<>()), terms[0]);
  }
}
} // namespace bfast::test
