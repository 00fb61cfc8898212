// The process watch and its guard, on series whose results can be worked out by hand, and on random ones.

#include "support/Engines.h"

#include <gmock/gmock.h>

namespace bfast::test
{
namespace
{
constexpr int PastDates = 48, WatchedDates = 16;

/** Only the mean is fitted, and the limit is 10. Three normal views end a change. */
Settings WatchingTheMean()
{
  Settings settings = Settings::ForWatch();
  settings.historyDates = PastDates;
  settings.order = 0;
  settings.watchSigmas = settings.watchShare = 0;
  settings.minMagnitude = 10;
  settings.watchRecover = 3;
  settings.layers = ParseLayers("phase,onset,raised,retracted,recovery,first_break,break_count,break_band");
  return settings;
}

/** Makes a pixel for each list: a history of 101 and 99 in turn, then these drops from 100, then gaps. */
Stack StackOfDrops(const std::vector<std::vector<double>>& pixels)
{
  Stack stack{TimeAxis::Regular(PastDates + WatchedDates, 4, 2000), {}};
  for (std::vector<double> drops : pixels)
  {
    drops.resize(WatchedDates, NAN);
    stack.Add([&](int band, double) { return 100 + (band < PastDates ? 1 - band % 2 * 2 : -drops[band - PastDates]); });
  }
  return stack;
}

/** Returns the time of a monitored date, counted from 0. */
float TimeOfView(int view)
{
  return 2012 + static_cast<float>(view) / 4;
}

Phase PhaseAt(const Results& results, std::size_t pixel)
{
  return static_cast<Phase>(results.At(pixel, "phase"));
}
} // namespace

TEST_P(EngineTest, WatchRaisesRetractsAndConfirmsAlerts)
{
  const Results results =
      Monitor(StackOfDrops({{0, 90}, {90, 1, -2, 11, -9}, {0, 7, NAN, 11, 2, 12, 0}, {9, 0}}), WatchingTheMean());
  // However deep, one view adds only 0.75.
  EXPECT_EQ(PhaseAt(results, 0), Phase::Alert);
  EXPECT_EQ(results.StatusAt(0), Status::NoBreak);
  EXPECT_EQ(results.At(0, "raised"), TimeOfView(1));
  EXPECT_FLOAT_EQ(results.At(0, "magnitude"), -45);

  EXPECT_EQ(PhaseAt(results, 1), Phase::Calm);
  EXPECT_EQ(results.At(1, "retracted"), 2);
  EXPECT_EQ(results.At(1, "raised"), TimeOfView(3));

  // The evidence goes 0.2, 0.8, 0.5, 1.2 and 0.7, so the alert is still open.
  EXPECT_EQ(PhaseAt(results, 2), Phase::Alert);
  EXPECT_EQ(results.At(2, "raised"), TimeOfView(3));
  EXPECT_EQ(results.At(2, "retracted"), 0);

  EXPECT_TRUE(std::isnan(results.At(3, "raised")));
}

TEST_P(EngineTest, WatchBreaksAgainAfterARecovery)
{
  const std::vector<double> recovers{7, 20, 30, 1, 1, 6, 1, NAN, 1, 1};
  std::vector<double> breaksAgain = recovers;
  breaksAgain.insert(breaksAgain.end(), {40, 50, 1, 1, 60, 60});
  const Results results = Monitor(StackOfDrops({recovers, breaksAgain}), WatchingTheMean());
  EXPECT_EQ(PhaseAt(results, 0), Phase::Recovered);
  EXPECT_EQ(results.StatusAt(0), Status::Break);
  EXPECT_EQ(results.At(0, "onset"), TimeOfView(0));
  EXPECT_EQ(results.At(0, "raised"), TimeOfView(1));
  EXPECT_EQ(results.At(0, "break"), TimeOfView(2));
  EXPECT_FLOAT_EQ(results.At(0, "magnitude"), -19);
  EXPECT_EQ(results.At(0, "recovery"), TimeOfView(9));

  // The last two drops come before the pixel has recovered again.
  EXPECT_EQ(PhaseAt(results, 1), Phase::Changed);
  EXPECT_EQ(results.At(1, "break_count"), 2);
  EXPECT_EQ(results.At(1, "first_break"), TimeOfView(2));
  EXPECT_EQ(results.At(1, "break"), TimeOfView(11));
  EXPECT_EQ(results.At(1, "break_band"), PastDates + 12);
  EXPECT_FLOAT_EQ(results.At(1, "magnitude"), -45);
  EXPECT_TRUE(std::isnan(results.At(1, "recovery")));
}

TEST_P(EngineTest, WatchReportsNoClearingThatBeganBeforeTheStart)
{
  Stack stack = StackOfDrops({{50, 50, 50}, {50, 50, 50}, {0, 0, 0, 50, 50}});
  // Screening drops these views from the fit, but the process takes them.
  const auto clear = [&](std::ptrdiff_t pixel, int views)
  { std::fill_n(&stack.values[pixel * stack.BandCount() + PastDates - views], views, 50); };
  clear(0, 2);
  clear(1, 1);
  clear(2, 2);
  const Results results = Monitor(stack, WatchingTheMean());
  for (const int pixel : {0, 1})
  {
    EXPECT_EQ(PhaseAt(results, pixel), Phase::ChangedBeforeStart);
    EXPECT_EQ(results.StatusAt(pixel), Status::NoBreak);
    EXPECT_TRUE(std::isnan(results.At(pixel, "raised")));
  }
  EXPECT_EQ(results.At(2, "break"), TimeOfView(4));
}

TEST_P(EngineTest, WatchNeedsMoreEvidenceThanConfirms)
{
  Settings settings = WatchingTheMean();
  settings.watchConfirm = 1.5;
  const Results results = Monitor(StackOfDrops({{50, 50}, {50, 50, 6}}), settings);
  EXPECT_EQ(PhaseAt(results, 0), Phase::Alert);
  EXPECT_EQ(results.At(1, "break"), TimeOfView(2));
}

TEST_P(EngineTest, TheGuardDiscountsWhatTwoThirdsOfTheSampleShare)
{
  // The first two dates are hazy, and the third is clear. One pixel is also cleared.
  std::vector<std::vector<double>> pixels(29);
  for (std::size_t pixel = 0; pixel < pixels.size(); ++pixel)
    pixels[pixel] = {20 + 0.1 * static_cast<double>(pixel), 20, -1};
  EXPECT_EQ(Monitor(StackOfDrops(pixels), WatchingTheMean()).StatusAt(0), Status::Break);
  EXPECT_TRUE(StackOfDrops(pixels).MakePlan(WatchingTheMean()).GetArchive().guard->isIdle);

  pixels.push_back({60, 60, 40});
  const Stack stack = StackOfDrops(pixels);
  const Plan plan = stack.MakePlan(WatchingTheMean());
  const std::vector<GuardFindings::Shift>& shifts = plan.GetArchive().guard->shifts;
  ASSERT_EQ(shifts.size(), 2U);
  EXPECT_FLOAT_EQ(shifts[0].size, 21);
  EXPECT_THAT(plan.Warnings(), testing::ElementsAre(testing::HasSubstr(": 2012, 2012.25.")));
  const Results results = Monitor(stack, WatchingTheMean());
  EXPECT_EQ(PhaseAt(results, 0), Phase::Calm);
  EXPECT_EQ(results.At(29, "break"), TimeOfView(1));

  // A shared drop still adds 0.2 a view, so a loss everywhere is confirmed by the seventh.
  pixels.assign(30, std::vector<double>(8, 50));
  EXPECT_EQ(Monitor(StackOfDrops(pixels), WatchingTheMean()).At(0, "break"), TimeOfView(6));
}

TEST_P(EngineTest, WatchAgreesWithThePerPixelVersion)
{
  std::mt19937 random(21);
  std::array<int, PhaseCount> seen{};
  for (int trial = 0; trial < 24; ++trial)
  {
    SCOPED_TRACE(trial);
    const Stack stack = RandomStack(random, 90 + static_cast<int>(random() % 100), 47);
    Settings settings = VariedSettings(trial);
    settings.process = Process::Watch;
    settings.window.reset();
    settings.direction = trial % 2 == 0 ? Direction::Down : Direction::Up;
    settings.watchSigmas = 1 + trial % 3;
    settings.watchShare = trial % 5 == 0 ? 0.1 : 0;
    settings.watchRecover = 2 + trial % 4 * 5;
    settings.layers = ParseLayers(AllLayerNames() + ",phase,raised,retracted,recovery,first_break");
    const Plan plan = stack.MakePlan(settings);
    const Results expected = RunEngine(*MakeReferenceEngine(plan), plan, stack.View());
    ExpectAgreement(RunEngine(*GetParam().make(plan), plan, stack.View()), expected);
    for (std::size_t pixel = 0; pixel < 47; ++pixel)
      if (expected.StatusAt(pixel) <= Status::Break)
        ++seen.at(static_cast<int>(PhaseAt(expected, pixel)));
  }
  EXPECT_THAT(seen, testing::Each(testing::Gt(10)));
}
} // namespace bfast::test
