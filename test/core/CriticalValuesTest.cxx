#include "bfast/CriticalValues.h"
#include "support/Engines.h"

namespace bfast::test
{
TEST(CriticalValues, AreThePublishedOnesOnTheirGrid)
{
  EXPECT_NEAR(MosumCriticalValue(0.5, 2, 0.05) * std::sqrt(2.0), 2.39, 0.005) << "the paper's lambda";
  EXPECT_DOUBLE_EQ(MosumCriticalValue(0.25, 10, 0.05), 1.34182451);
  EXPECT_DOUBLE_EQ(MosumCriticalValue(0.25, 2, 0.001), 1.673976765);
  EXPECT_NEAR(MosumCriticalValue(0.25, 2, 0.0495), (1.227626658 + 1.230669709) / 2, 1e-12);
  EXPECT_NEAR(RocCriticalValue(0.05), 0.9479, 1e-4);
  EXPECT_NEAR(std::pow(CusumCriticalValue(0.05), 2), 7.8147, 1e-4) << "the chi-square quantile for 3 degrees";
}

TEST(CriticalValues, SimulatedMatchPublished)
{
  for (const double h : {0.25, 0.5, 1.0})
    for (const double horizon : {2, 4, 6, 8, 10})
      for (int thousandths = 1; thousandths <= 50; ++thousandths)
      {
        const double level = thousandths / 1000.0;
        // docs/method.md gives the errors of the two simulations.
        EXPECT_NEAR(SimulatedMosumCriticalValue(h, horizon, level) / MosumCriticalValue(h, horizon, level), 1, 0.015)
            << "h " << h << ", horizon " << horizon << ", level " << level;
      }
}

TEST(CriticalValues, GrowWithWindowHorizonAndConfidence)
{
  for (int i = 0; i < 16; ++i)
  {
    const double h = 1e-4 * std::pow(1.7, i);
    EXPECT_LT(MosumCriticalValue(h, 3, 0.1), MosumCriticalValue(1.7 * h, 3, 0.1));
    EXPECT_LT(MosumCriticalValue(h, 1.2, 0.1), MosumCriticalValue(h, 100, 0.1));
    EXPECT_LT(MosumCriticalValue(h, 3, 0.2), MosumCriticalValue(h, 3, 0.003));
  }
}

TEST(CriticalValues, HoldTheirLevelOnStableSeries)
{
  constexpr int PixelCount = 4000;
  std::mt19937 random(8);
  std::normal_distribution<double> normal;
  Stack stack{TimeAxis::Regular(3300, 100, 1980), {}};
  for (int pixel = 0; pixel < PixelCount; ++pixel)
    stack.Add([&](int, double) { return normal(random); });
  Settings settings;
  settings.historyDates = 1000;
  settings.history = History::All;
  settings.order = 1;
  settings.trend = false;
  settings.h = 0.4;
  settings.horizon = 3.3;
  settings.level = 0.12;
  const Plan plan = stack.MakePlan(settings);
  const Results results = RunEngine(*MakeCpuEngine(plan), plan, stack.View());
  int alarms = 0;
  for (int pixel = 0; pixel < PixelCount; ++pixel)
    alarms += results.StatusAt(pixel) == Status::Break ? 1 : 0;
  // Three standard errors are 0.015, and a series of finite length stays a little under the limit's rate.
  EXPECT_NEAR(1.0 * alarms / PixelCount, 0.12, 0.025);
}
} // namespace bfast::test
