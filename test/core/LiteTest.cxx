#include "bfast/Error.h"
#include "support/Engines.h"
#include "support/Message.h"

namespace bfast::test
{
namespace
{
Plan LitePlan(const Stack& stack, LiteSettings settings)
{
  settings.layers = {LiteLayer::BreakCount, LiteLayer::Breaks};
  return Plan::ForLite(settings, stack.axis, std::vector<BandEncoding>(stack.BandCount()));
}

LiteSettings Model(int order, bool trend, double h, Criterion criterion = Criterion::Lwz)
{
  LiteSettings settings;
  settings.order = order;
  settings.trend = trend;
  settings.h = h;
  settings.criterion = criterion;
  return settings;
}

/** Returns the per-pixel version's results, once every tuned one has given the same. */
Results Segment(const Stack& stack, const LiteSettings& settings)
{
  const Plan plan = LitePlan(stack, settings);
  Results expected = RunEngine(*MakeReferenceEngine(plan), plan, stack.View());
  const std::vector<EngineUnderTest> engines = EnginesUnderTest();
  for (auto engine = engines.begin() + 1; engine != engines.end(); ++engine)
  {
    const Results actual = RunEngine(*engine->make(plan), plan, stack.View());
    int differing = 0;
    for (std::size_t i = 0; i < expected.values.size(); ++i)
    {
      const float value = expected.values[i];
      const bool isMagnitude = expected.names[i % expected.names.size()].rfind("magnitude", 0) == 0;
      const bool agrees = std::isnan(value)
                              ? std::isnan(actual.values[i])
                              : std::abs(actual.values[i] - value) <= (isMagnitude ? 1e-5 * std::abs(value) : 0);
      differing += agrees ? 0 : 1;
    }
    EXPECT_EQ(differing, 0) << engine->name;
  }
  return expected;
}

/** Monthly from 2000 on, with a little noise. Bands from each first number on are raised by the second. */
Stack Steps(int count, const std::vector<std::pair<int, double>>& steps, double noise = 0.01)
{
  std::mt19937 random(1);
  Stack stack{TimeAxis::Regular(count, 12, 2000), {}};
  stack.Add(
      [&](int band, double /*time*/)
      {
        double value = 5 + noise * std::normal_distribution<double>()(random);
        for (const auto& [first, size] : steps)
          value += band >= first ? size : 0;
        return value;
      });
  return stack;
}

float TimeOf(int band)
{
  return static_cast<float>(2000 + band / 12.0);
}

TEST(Lite, DatesEachBreakByTheLastValidObservationBeforeIt)
{
  Stack stack = Steps(120, {{30, -2}, {60, 3}, {95, -1}});
  stack.values[58] = stack.values[59] = NAN;
  const Results found = Segment(stack, {});
  EXPECT_EQ(found.At(0, "break_count"), 3);
  EXPECT_EQ(found.At(0, "break_1"), TimeOf(29));
  EXPECT_EQ(found.At(0, "break_2"), TimeOf(57));
  EXPECT_EQ(found.At(0, "break_3"), TimeOf(94));
  EXPECT_TRUE(std::isnan(found.At(0, "break_4")));
  EXPECT_NEAR(found.At(0, "magnitude_1"), -2, 0.02);
  EXPECT_EQ(found.At(0, "break"), TimeOf(57));
  EXPECT_NEAR(found.At(0, "magnitude"), 3, 0.02);
}

TEST(Lite, KeepsOnlyAcceptedBreaksAndCountsPastTheBands)
{
  const Stack stack = Steps(120, {{30, -1}, {60, 3}, {95, -2}});
  LiteSettings settings;
  settings.direction = Direction::Down;
  settings.maxBreaks = 1;
  const Results drops = Segment(stack, settings);
  EXPECT_EQ(drops.names.back(), "magnitude_1");
  EXPECT_EQ(drops.At(0, "break_count"), 2);
  EXPECT_EQ(drops.At(0, "break_1"), TimeOf(29));
  EXPECT_EQ(drops.At(0, "break"), TimeOf(94));

  settings.minMagnitude = 2.5;
  const Results none = Segment(stack, settings);
  EXPECT_EQ(none.StatusAt(0), Status::NoBreak);
  EXPECT_EQ(none.At(0, "break_count"), 0);
  EXPECT_TRUE(std::isnan(none.At(0, "magnitude")));
}

TEST(Lite, GivesAStatusToWhatCannotBeSegmented)
{
  Stack stack = Steps(96, {});
  const std::vector<double> noisy = stack.values;
  stack.Add([](int /*band*/, double /*time*/) { return NAN; });
  stack.Add([&](int band, double /*time*/) { return band < 59 ? noisy[band] : NAN; });
  stack.Add([&](int band, double /*time*/) { return band < 60 ? noisy[band] : NAN; });
  for (const double constant : {0.0, 0.1})
    stack.Add([&](int /*band*/, double /*time*/) { return constant; });
  stack.Add([](int /*band*/, double time) { return std::sin(2 * M_PI * (time - 2000)); });
  stack.Add([&](int band, double /*time*/) { return 1e300 * noisy[band]; });
  const Results found = Segment(stack, {});
  const std::vector expected{Status::NoBreak,    Status::NoData,     Status::ShortHistory, Status::NoBreak,
                             Status::Untestable, Status::Untestable, Status::Untestable,   Status::Untestable};
  for (std::size_t pixel = 0; pixel < expected.size(); ++pixel)
  {
    EXPECT_EQ(found.StatusAt(pixel), expected[pixel]) << pixel;
    EXPECT_EQ(std::isnan(found.At(pixel, "break_count")), expected[pixel] != Status::NoBreak) << pixel;
  }
  EXPECT_EQ(Segment(stack, Model(3, true, 49)).StatusAt(0), Status::ShortHistory);
  EXPECT_EQ(Segment(stack, Model(3, true, 48)).StatusAt(0), Status::NoBreak);
}

TEST(Lite, RefusesAMagnitudeThatASegmentsDatesDoNotDetermine)
{
  Stack stack = Steps(300, {{120, 3}});
  for (int band = 0; band < 240; ++band)
    stack.values[band] = band % 12 == 3 ? stack.values[band] : NAN;
  EXPECT_EQ(Segment(stack, Model(1, false, 5)).StatusAt(0), Status::Untestable);
  EXPECT_EQ(Segment(stack, Model(0, false, 5)).At(0, "break"), TimeOf(111));
}

TEST(Lite, AddsNoBreakToAnExactFit)
{
  const Results found = Segment(Steps(100, {{37, 0.3}}, 0), {});
  EXPECT_EQ(found.At(0, "break_count"), 1);
  EXPECT_EQ(found.At(0, "break"), TimeOf(36));
}

TEST(Lite, LikeRNeverMakesAllSegmentsTheShortest)
{
  for (const int segments : {4, 70})
  {
    std::vector<std::pair<int, double>> steps;
    for (int segment = 1; segment < segments; ++segment)
      steps.emplace_back(2 * segment, segment % 2 == 0 ? 1 + 0.01 * segment : -1);
    const LiteSettings settings = Model(0, false, 2, Criterion::Bic);
    EXPECT_LT(Segment(Steps(2 * segments, steps), settings).At(0, "break_count"), segments - 1);
    EXPECT_EQ(Segment(Steps(2 * segments + 1, steps), settings).At(0, "break_count"), segments - 1);
  }
}

TEST(Lite, TunedVersionsAgreeOnRandomStacks)
{
  std::mt19937 random(15);
  int withSeveralBreaks = 0;
  for (int trial = 0; trial < 24; ++trial)
  {
    SCOPED_TRACE(trial);
    // Dates within a year and a half are badly conditioned.
    Stack stack =
        trial % 4 == 3 ? RandomStack(random, TimeAxis::Regular(90, 61.3, 2005), 11) : RandomStack(random, 110, 11);
    for (std::size_t i = 0; i < stack.values.size(); ++i)
      stack.values[i] += trial % 3 * 20 * std::floor(2 * std::sin(stack.axis.moments[i % stack.BandCount()].Time()));
    const int order = std::array{3, 1, 0, 2, 4}.at(trial % 5);
    const double h = trial % 2 == 0 ? 0.15 : 2 * order + 3 + trial % 7;
    const Results found = Segment(stack, Model(order, trial % 7 < 5, h, static_cast<Criterion>(trial / 2 % 2)));
    for (int pixel = 0; pixel < 11; ++pixel)
      withSeveralBreaks += found.At(pixel, "break_count") > 1 ? 1 : 0;
  }
  EXPECT_GT(withSeveralBreaks, 30);
}

TEST(Lite, TunedVersionsAgreeWhereSegmentsMayBeMany)
{
  std::mt19937 random(16);
  std::normal_distribution<double> normal;
  Stack stack{TimeAxis::Regular(231, 23), {}};
  for (const double chance : {0.0, 0.01, 0.05, 0.2, 0.5, 1.0})
    stack.Add(
        [&, level = 0.0](int /*band*/, double /*time*/) mutable
        {
          level += std::bernoulli_distribution(chance)(random) ? 20 * normal(random) : 0;
          return level + normal(random);
        });
  LiteSettings settings = Model(0, false, 2, Criterion::Bic);
  settings.maxBreaks = 115;
  const Results found = Segment(stack, settings);
  EXPECT_EQ(found.At(0, "break_count"), 0);
  EXPECT_GT(found.At(3, "break_count"), 20);
  settings.criterion = Criterion::Lwz;
  EXPECT_LT(Segment(stack, settings).At(5, "break_count"), found.At(5, "break_count"));
}

TEST(Lite, TunedVersionsAgreeWhereShortSegmentsSpanWeeks)
{
  std::mt19937 random(18);
  std::normal_distribution<double> normal;
  Stack stack{TimeAxis::Regular(260, 100.3), {}};
  // The longer ones are changes, and the shorter ones must be taken with their neighbours.
  for (const int length : {0, 5, 12, 17})
    stack.Add([&](int band, double /*time*/) { return normal(random) + (band >= 99 && band < 99 + length ? 50 : 0); });
  const Results found = Segment(stack, Model(3, true, 12));
  EXPECT_EQ(found.At(0, "break_count"), 0);
  EXPECT_GE(found.At(3, "break_count"), 2);
}

TEST(Lite, APixelDoesNotDependOnThoseBeforeIt)
{
  std::mt19937 random(17);
  const Stack stack = RandomStack(random, 120, 37);
  const Plan plan = LitePlan(stack, Model(2, true, 0.12, Criterion::Bic));
  const Results together = RunEngine(*MakeCpuEngine(plan), plan, stack.View());
  Results alone{together.names, {}};
  for (int pixel = 0; pixel < 37; ++pixel)
    for (const float value : RunEngine(*MakeCpuEngine(plan), plan, stack.View().Slice(pixel, 1)).values)
      alone.values.push_back(value);
  EXPECT_TRUE(alone.HasSameBits(together));
}

TEST(Lite, APixelDoesNotDependOnItsCompany)
{
  // Segments of a few weeks are cut in company. Whole numbers of little noise make ties, and no noise exact fits.
  constexpr int Pixels = 150;
  std::mt19937 random(18);
  std::normal_distribution<double> normal;
  Stack stack{TimeAxis::Regular(110, 48, 2016), {}};
  for (int pixel = 0; pixel < Pixels; ++pixel)
  {
    std::minstd_rand clouds(1 + pixel % 5 + (pixel % 13 == 0 ? pixel : 0));
    const double noise = std::array{5.0, 0.3, 0.0}.at(pixel % 3), step = 20 * normal(random);
    stack.Add(
        [&](int band, double)
        { return clouds() % 5 < 2 ? NAN : std::round(noise * normal(random) + (band > 20 + pixel % 60 ? step : 0)); });
  }
  for (const LiteSettings& settings :
       {Model(3, true, 0.15), Model(3, true, 10, Criterion::Bic), Model(4, false, 0.2), Model(1, true, 6)})
    for (const EngineUnderTest& tested : EnginesUnderTest())
    {
      const Plan plan = LitePlan(stack, settings);
      const std::unique_ptr<Engine> engine = tested.make(plan);
      const Results together = RunEngine(*engine, plan, stack.View());
      Results alone = together;
      for (int pixel = 0; pixel < Pixels; ++pixel)
        tested.make(plan)->Run(stack.View().Slice(pixel, 1), &alone.values[pixel * alone.names.size()]);
      EXPECT_TRUE(alone.HasSameBits(together)) << tested.name << " at order " << settings.order;
    }
}

TEST(Lite, NamesWhatIsWrongWithTheSettings)
{
  const Stack stack = Steps(40, {});
  for (const double h : {0.0, 2.5, 1e300, double{NAN}})
    ExpectRefusal([&] { LitePlan(stack, Model(1, true, h)); }, {"h must be", "whole number"});
  ExpectRefusal([&] { LitePlan(stack, Model(11, true, 0.15)); }, {"order"});
  LiteSettings settings;
  EXPECT_THAT(LitePlan(stack, settings).Warnings(), testing::ElementsAre(testing::HasSubstr("no room for a break")));
  settings.from = Date{2010, 1, 1};
  ExpectRefusal([&] { LitePlan(stack, settings); }, {"no date from 2010-01-01", "40 dates"});
  ExpectRefusal([] { ParseLiteLayers("sigma"); }, {"'sigma'", "break_count and breaks"});
}
} // namespace
} // namespace bfast::test
