// Series whose results can be worked out by hand.

#include "support/Engines.h"

namespace bfast::test
{
namespace
{
double Alternating(int band)
{
  return band % 2 == 0 ? 1 : -1;
}

/** 100 history dates and a model that is only the mean: for Alternating, sigma sqrt(m) is 100 / sqrt(99). */
Settings MeanModel()
{
  Settings settings;
  settings.historyDates = 100;
  settings.history = History::All;
  settings.order = 0;
  settings.trend = false;
  settings.layers = ParseLayers(AllLayerNames());
  return settings;
}

Stack Regular(int bandCount)
{
  return {TimeAxis::Regular(bandCount, 20, 2000), {}};
}
} // namespace

TEST_P(EngineTest, MosumCrossesWhereTheSumSays)
{
  Stack stack = Regular(140);
  stack.Add([](int band, double) { return 5 + (band < 100 ? Alternating(band) : 2); });
  const Results results = Monitor(stack, MeanModel());
  // The boundary is 1.3418 sqrt(2) 100 / sqrt(99) = 19.07. After j steps the 25 terms add up to 2 j, less 1 for even j.
  EXPECT_EQ(results.StatusAt(0), Status::Break);
  EXPECT_EQ(results.At(0, "break_band"), 111);
  EXPECT_FLOAT_EQ(results.At(0, "break"), 2005.5);
  EXPECT_FLOAT_EQ(results.At(0, "magnitude"), 2);
  EXPECT_FLOAT_EQ(results.At(0, "sigma"), std::sqrt(100.0 / 99));
  EXPECT_NEAR(results.At(0, "process_max"), 50 * std::sqrt(99.0) / 100, 1e-4);
  EXPECT_NEAR(results.At(0, "process_mean"), (650 - 12 + 15 * 50) / 40.0 * std::sqrt(99.0) / 100, 1e-4);
  EXPECT_FLOAT_EQ(results.At(0, "intercept"), 5);
  EXPECT_EQ(results.At(0, "history_start"), 2000);
  EXPECT_EQ(results.At(0, "history_count"), 100);
  EXPECT_EQ(results.At(0, "monitor_count"), 40);
  EXPECT_EQ(results.At(0, "r2"), 0);
}

TEST_P(EngineTest, CusumCrossesWhereTheSumSays)
{
  Stack stack = Regular(140);
  stack.Add([](int band, double) { return band < 100 ? Alternating(band) : -1; });
  Settings settings = MeanModel();
  settings.process = Process::Cusum;
  // With a^2 = 7.8147, the boundary in units of the sum is 11.16 at step 11 and 11.68 at step 12.
  EXPECT_EQ(Monitor(stack, settings).At(0, "break_band"), 112);
}

TEST_P(EngineTest, MosumBoundaryWidensAfterEHistories)
{
  // A window full of d sums to 25 d. At 9 histories the boundary is 19.07 sqrt(ln 9) = 28.3.
  Stack stack = Regular(1000);
  for (const double step : {1.0, 1.3})
    stack.Add([=](int band, double) { return band < 100 ? Alternating(band) : band < 880 ? 0 : step; });
  const Results results = Monitor(stack, MeanModel());
  EXPECT_EQ(results.StatusAt(0), Status::NoBreak);
  EXPECT_EQ(results.StatusAt(1), Status::Break);
}

TEST_P(EngineTest, RecoversCoefficientsAndMedian)
{
  Stack stack = Regular(124);
  // The noise repeats + - - +, which is orthogonal to the trend and to the first harmonics.
  stack.Add(
      [](int band, double t)
      {
        const double noise = band >= 120                      ? std::array{9.0, 1.0, 4.0, 2.0}.at(band - 120)
                             : band % 4 == 0 || band % 4 == 3 ? 0.5
                                                              : -0.5;
        return 7 + 3 * (t - 2006) + 2 * std::cos(2 * M_PI * t) - std::sin(4 * M_PI * t) + noise;
      });
  Settings settings = MeanModel();
  settings.historyDates = 120;
  settings.order = 2;
  settings.trend = true;
  const Results results = Monitor(stack, settings);
  for (const auto& [name, value] :
       {std::pair("intercept", 7), {"trend", 3}, {"cos1", 2}, {"cos2", 0}, {"sin1", 0}, {"sin2", -1}, {"magnitude", 3}})
    EXPECT_NEAR(results.At(0, name), value, 1e-5) << name;
  EXPECT_NEAR(results.At(0, "sigma"), std::sqrt(30.0 / 114), 1e-6);
  double sum = 0;
  double squares = 0;
  for (int band = 0; band < 120; ++band)
  {
    sum += stack.values[band];
    squares += stack.values[band] * stack.values[band];
  }
  const double unexplained = 30 / (squares - sum * sum / 120);
  EXPECT_NEAR(results.At(0, "r2"), 1 - unexplained, 1e-6);
  EXPECT_NEAR(results.At(0, "adj_r2"), 1 - unexplained * 119 / 114, 1e-6);
}

TEST_P(EngineTest, GivesEveryStatus)
{
  Stack stack = Regular(240);
  const auto noise = [](int band) { return std::sin(band * band); };
  stack.Add([&](int band, double) { return band < 200 ? noise(band) : 0; });
  stack.Add([&](int band, double) { return noise(band) + (band < 200 ? 0 : 9); });
  stack.Add([](int band, double) { return band % 2 == 0 ? NAN : INFINITY; });
  stack.Add([&](int band, double) { return band < 193 ? NAN : noise(band); }); // K is 1
  stack.Add([&](int band, double) { return band < 200 ? noise(band) : NAN; });
  stack.Add([](int band, double) { return band < 200 ? 0.1 : 5; });
  stack.Add([&](int band, double) { return band % 20 == 3 ? noise(band) : NAN; }); // one day of the year
  stack.Add([&](int band, double) { return band % 10 == 0 ? noise(band) : NAN; }); // the sine's zeros
  stack.Add([](int, double t) { return 3 * t + std::cos(2 * M_PI * t); });         // an exact fit
  stack.Add([&](int band, double) { return 1e300 * noise(band); });
  Settings settings = MeanModel();
  settings.historyDates = 200;
  settings.order = 1;
  settings.trend = true;
  const Results results = Monitor(stack, settings);
  const std::array expected{0, 1, 2, 3, 4, 5, 5, 5, 5, 5};
  for (std::size_t pixel = 0; pixel < expected.size(); ++pixel)
  {
    EXPECT_EQ(results.At(pixel, "status"), expected.at(pixel)) << "pixel " << pixel;
    EXPECT_EQ(std::isnan(results.At(pixel, "break")), expected.at(pixel) != 1);
    EXPECT_EQ(std::isnan(results.At(pixel, "magnitude")), expected.at(pixel) >= 2);
  }
}

TEST_P(EngineTest, CutsAnUnstableHistory)
{
  Stack stack = Regular(140);
  stack.Add([](int band, double) { return Alternating(band); });
  stack.Add([](int band, double) { return Alternating(band) + (band < 40 ? 50 : 0); });
  stack.Add([](int, double) { return 3; });
  Settings settings = MeanModel();
  settings.history = History::BaiPerron;
  Results results = Monitor(stack, settings);
  EXPECT_EQ(results.At(0, "history_count"), 100);
  EXPECT_EQ(results.At(1, "history_count"), 60);
  EXPECT_EQ(results.At(1, "history_start"), 2002);
  EXPECT_EQ(results.StatusAt(2), Status::Untestable);

  // ROC notices a change some steps after it: here when the sum passes 0.948 s sqrt(99) (1 + 2 j / 99), s near 19.4.
  settings.history = History::Roc;
  results = Monitor(stack, settings);
  EXPECT_EQ(results.At(0, "history_count"), 100);
  EXPECT_EQ(results.At(1, "history_count"), 69);
  EXPECT_EQ(results.StatusAt(2), Status::Untestable);

  settings.history = History::From;
  settings.historyFrom = Moment(2002.0);
  EXPECT_EQ(Monitor(stack, settings).At(1, "history_count"), 60);
}

TEST_P(EngineTest, FiltersBreaksByMagnitude)
{
  Stack stack = Regular(140);
  for (const double step : {-3.0, 3.0, -9.0})
    stack.Add([=](int band, double) { return band < 100 ? Alternating(band) : step; });
  Settings settings = MeanModel();
  const auto statuses = [&]
  {
    const Results results = Monitor(stack, settings);
    EXPECT_EQ(results.At(0, "magnitude"), -3);
    return std::array{results.At(0, "status"), results.At(1, "status"), results.At(2, "status")};
  };
  settings.direction = Direction::Up;
  EXPECT_EQ(statuses(), (std::array<float, 3>{0, 1, 0}));
  settings.direction = Direction::Down;
  EXPECT_EQ(statuses(), (std::array<float, 3>{1, 0, 1}));
  settings.minMagnitude = 4;
  EXPECT_EQ(statuses(), (std::array<float, 3>{0, 0, 1}));
}

TEST_P(EngineTest, FillsForwardAndBackward)
{
  Stack gappy = Regular(140);
  Stack filled = Regular(140);
  gappy.Add([](int band, double) { return band < 3 || band % 3 != 0 ? NAN : std::sin(band); });
  filled.Add([](int band, double) { return std::sin(std::max(3, band / 3 * 3)); });
  Settings settings = MeanModel();
  const Results expected = Monitor(filled, settings);
  settings.fill = true;
  EXPECT_TRUE(Monitor(gappy, settings).HasSameBits(expected));
}

TEST_P(EngineTest, AveragesOneDayAndKeepsTheLeapDayApart)
{
  Stack stack;
  for (int day = 1; day <= 20; ++day)
    stack.axis.moments.emplace_back(Date{2020, 1, day});
  for (const Date& date : {Date{2020, 3, 1}, Date{2020, 2, 29}, Date{2020, 3, 1}, Date{2020, 3, 1}})
    stack.axis.moments.emplace_back(date);
  stack.Add(
      [](int band, double) {
        return band < 20 ? Alternating(band) : std::array<double, 4>{100, 0, NAN, 300}.at(band - 20);
      });
  Settings settings = MeanModel();
  settings.historyDates = 20;
  const Results results = Monitor(stack, settings);
  EXPECT_EQ(results.At(0, "monitor_count"), 2);
  EXPECT_FLOAT_EQ(results.At(0, "magnitude"), 100);
  EXPECT_FLOAT_EQ(results.At(0, "break"), 2020 + 59 / 365.0);
  EXPECT_EQ(results.At(0, "break_date"), 2020061);
  EXPECT_EQ(results.At(0, "break_band"), 21);
}
} // namespace bfast::test
