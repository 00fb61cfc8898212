// A state from each engine, taken through updates, against one run.

#include "core/plan/Schedule.h"
#include "support/Engines.h"

#include <algorithm>

namespace bfast::test
{
namespace
{
/** The bands from `first` up to `last`. */
struct Part
{
  Part(const Stack& stack, int first, int last)
    : axis{{stack.axis.moments.begin() + first, stack.axis.moments.begin() + last}, {}}, encodings(last - first),
      block(stack.View())
  {
    block.samples = &stack.values[first];
  }

  TimeAxis axis;
  std::vector<BandEncoding> encodings;
  BlockView block;
};

/** Also moves the archive on. */
Results Update(const Results& earlier, const Settings& settings, const Part& part, Archive& archive)
{
  const Plan plan(settings, part.axis, part.encodings, archive);
  Results results = earlier.WithBands(plan.ResultBandNames());
  MakeReferenceEngine(plan)->Run(part.block, results.values.data());
  archive = plan.GetArchive();
  return results;
}

/** Some pixels have no value until late, and some a level that dwarfs their noise. */
Stack SortedStack(std::mt19937& random)
{
  TimeAxis axis = RandomStack(random, 110, 0).axis;
  std::sort(axis.moments.begin(), axis.moments.end(), Precedes);
  Stack stack = RandomStack(random, axis, 30);
  std::fill_n(stack.values.begin(), 100, NAN);
  std::for_each(&stack.values[110], &stack.values[440], [](double& value) { value += 1e7; });
  return stack;
}
} // namespace

TEST_P(EngineTest, UpdatesGiveWhatOneRunDoes)
{
  std::mt19937 random(11);
  int laterBreaks = 0;
  for (int trial = 0; trial < 60; ++trial)
  {
    SCOPED_TRACE(trial);
    const Stack stack = SortedStack(random);
    const std::vector<Moment>& moments = stack.axis.moments;
    Settings settings = VariedSettings(trial);
    settings.window.reset();
    settings.order = std::min(settings.order, 3);
    settings.minMagnitude = trial % 4 == 2 ? 5 : 0;
    std::vector<std::uint8_t> mask(30, 1);
    mask[7] = 0;
    const auto run = [&](const Engine& engine, const Plan& plan, BlockView block)
    {
      block.mask = mask.data();
      return RunEngine(engine, plan, block);
    };
    const Plan whole = stack.MakePlan(settings);
    const Results expected = run(*MakeReferenceEngine(whole), whole, stack.View());

    // Between days. The first part may end before there is anything to monitor.
    const auto cutFrom = [&](int band)
    {
      band = std::min(110, band + static_cast<int>(random() % 2 == 0 ? 0 : random() % 12));
      while (band < 110 && moments[band].Coincides(moments[band - 1]))
        ++band;
      return band;
    };
    int done = cutFrom(77);
    settings.layers.insert(settings.layers.begin() + 1, Layer::State);
    const Part first(stack, 0, done);
    const Plan plan(settings, first.axis, first.encodings);
    Results results = run(*GetParam().make(plan), plan, first.block);
    const Results before = results;
    for (Archive archive = plan.GetArchive(); done < 110;)
    {
      const int next = cutFrom(done + 1);
      const Part part(stack, random() % 2 == 0 ? 0 : done, next);
      results = Update(results, settings, part, archive);
      ASSERT_TRUE(Update(results, settings, part, archive).HasSameBits(results));
      done = next;
    }
    ExpectAgreement(results.WithBands(expected.names), expected);
    for (std::size_t pixel = 0; pixel < 30; ++pixel)
      laterBreaks += results.StatusAt(pixel) == Status::Break && before.StatusAt(pixel) != Status::Break ? 1 : 0;
  }
  EXPECT_GT(laterBreaks, 200);
}

TEST_P(EngineTest, UpdatesAPixelWhoseFitIsBeyondSinglePrecision)
{
  Stack stack{TimeAxis::Regular(60, 12, 2000), {}};
  stack.axis.frequency.reset();
  stack.Add([](int band, double) { return 1e45 * (band % 7); });
  Settings settings;
  settings.historyDates = 48;
  settings.layers = {Layer::MonitorCount, Layer::State};
  const Part first(stack, 0, 50);
  const Plan plan(settings, first.axis, first.encodings);
  Archive archive = plan.GetArchive();
  const Results earlier = RunEngine(*GetParam().make(plan), plan, first.block);
  EXPECT_EQ(Update(earlier, settings, Part(stack, 50, 60), archive).At(0, "monitor_count"), 12);
}
} // namespace bfast::test
