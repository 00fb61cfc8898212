// The anomaly process and screening, on series whose results can be worked out by hand.

#include "support/Engines.h"

namespace bfast::test
{
namespace
{
constexpr int HistoryDates = 40;

/** Only the mean is fitted, and anything beyond 3 sigma either way is an anomaly. */
Settings AnomaliesAroundTheMean()
{
  Settings settings;
  settings.historyDates = HistoryDates;
  settings.history = History::All;
  settings.order = 0;
  settings.trend = false;
  settings.process = Process::Anomaly;
  settings.layers = ParseLayers(AllLayerNames());
  return settings;
}

/** For each list, a pixel: a history of 101 and 99 in turn, then these differences from 100, then gaps. */
Stack StackOfResiduals(const std::vector<std::vector<double>>& pixels)
{
  Stack stack{TimeAxis::Regular(HistoryDates + 8, 4, 2000), {}};
  for (std::vector<double> residuals : pixels)
  {
    residuals.resize(8, NAN);
    stack.Add([&](int band, double)
              { return 100 + (band < HistoryDates ? 1 - band % 2 * 2 : residuals[band - HistoryDates]); });
  }
  return stack;
}
} // namespace

TEST_P(EngineTest, ConfirmsTheFirstRunOfAnomalies)
{
  const Results results = Monitor(
      StackOfResiduals({{-9, 0, -5, NAN, -7, 0, 8, 8}, {-9, 9, -9, 3, NAN, 4, NAN}, {4, 1}}), AnomaliesAroundTheMean());
  // A gap does not end a run.
  EXPECT_EQ(results.At(0, "onset"), 2010.5);
  EXPECT_EQ(results.At(0, "break"), 2011);
  EXPECT_FLOAT_EQ(results.At(0, "magnitude"), -6);
  EXPECT_EQ(results.At(0, "pending"), 0);
  EXPECT_FLOAT_EQ(results.At(0, "process_max"), 9);
  // The other sign does, and so does 3, as 3 sigma are 3.04.
  EXPECT_EQ(results.StatusAt(1), Status::NoBreak);
  EXPECT_TRUE(std::isnan(results.At(1, "onset")));
  EXPECT_NEAR(results.At(1, "magnitude"), -0.4, 1e-5);
  EXPECT_EQ(results.At(1, "pending"), 1);
  EXPECT_EQ(results.At(2, "pending"), 0);
}

TEST_P(EngineTest, TakesTheLargestLimitInTheGivenDirection)
{
  const Stack stack = StackOfResiduals({{20, 20, -4, -4, -6, -6, -8, -8}});
  Settings settings = AnomaliesAroundTheMean();
  EXPECT_EQ(Monitor(stack, settings).At(0, "break_band"), 42);
  settings.direction = Direction::Down;
  EXPECT_EQ(Monitor(stack, settings).At(0, "break_band"), 44);
  settings.minMagnitude = 5;
  EXPECT_EQ(Monitor(stack, settings).At(0, "break_band"), 46);
  settings.anomalyShare = 0.07;
  EXPECT_EQ(Monitor(stack, settings).At(0, "break_band"), 48);
  settings.anomalyCount = 3;
  EXPECT_EQ(Monitor(stack, settings).At(0, "pending"), 2);
}

TEST_P(EngineTest, LooksForAnomaliesAfterThreeObservationsATerm)
{
  Stack stack = StackOfResiduals({{9, 9}, {9, 9}, {}});
  std::fill_n(stack.values.begin(), HistoryDates - 3, NAN);
  std::fill_n(stack.values.begin() + stack.BandCount(), HistoryDates - 2, NAN);
  Settings settings = AnomaliesAroundTheMean();
  settings.screen = 3;
  const Results results = Monitor(stack, settings);
  EXPECT_EQ(results.StatusAt(0), Status::Break);
  EXPECT_EQ(results.StatusAt(1), Status::ShortHistory);
  EXPECT_EQ(results.StatusAt(2), Status::NothingToMonitor);
}

TEST_P(EngineTest, ScreensOnceAndAsIfTheOutliersWereMissing)
{
  // 106 stands out only once 0 is gone.
  Stack stack = StackOfResiduals({{-9, -9, -9, -9, -9, -9, -9, -9}});
  stack.values[5] = 106;
  Stack clean = stack;
  for (const int band : {0, HistoryDates - 2})
  {
    stack.values[band] = 0;
    clean.values[band] = NAN;
  }
  for (const Process process : {Process::Mosum, Process::Cusum, Process::Anomaly})
  {
    Settings settings = AnomaliesAroundTheMean();
    settings.process = process;
    const Results expected = Monitor(clean, settings);
    EXPECT_EQ(expected.StatusAt(0), Status::Break);
    EXPECT_EQ(Monitor(stack, settings).StatusAt(0), Status::NoBreak);
    settings.screen = 3;
    ExpectAgreement(Monitor(stack, settings), expected);
  }
}

TEST_P(EngineTest, StartsEachWindowWithoutAnomalies)
{
  Settings settings = AnomaliesAroundTheMean();
  settings.window = 1;
  settings.screen = 3;
  const Results results = Monitor(StackOfResiduals({{0, 0, 0, -30, -30, -30}}), settings);
  EXPECT_EQ(results.At(0, "onset"), 2011);
  EXPECT_EQ(results.At(0, "history_count"), HistoryDates + 3);
}
} // namespace bfast::test
