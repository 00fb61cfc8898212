// The vector engine takes shortcuts that depend on a whole batch, or on the batches before it. None may change a bit.

#include "cpu/Variants.h"
#include "support/Engines.h"

#include <algorithm>
#include <limits>

namespace bfast::test
{
namespace
{
void ForEachVariant(const Plan& plan, const std::function<void(const Engine&)>& check)
{
  for (const cpu::Variant& variant : cpu::UsableVariants())
  {
    SCOPED_TRACE(variant.name);
    check(*variant.make(plan));
  }
}

/** The samples reach both ends of their type, and lie next to the no-data value too. */
template <class Sample>
void ExpectShortsReadAlike(SampleType type, int dates, double noData)
{
  SCOPED_TRACE(testing::Message() << dates << " dates, no-data " << noData);
  using Limits = std::numeric_limits<Sample>;
  constexpr int Pixels = 37;
  std::mt19937 random(dates);
  std::uniform_int_distribution<int> anySample(Limits::lowest(), Limits::max());
  const int gap = std::clamp<int>(static_cast<int>(noData), Limits::lowest(), Limits::max());
  std::vector<Sample> byPixel(std::size_t{Pixels} * dates), byBand(byPixel.size());
  for (int pixel = 0; pixel < Pixels; ++pixel)
    for (int date = 0; date < dates; ++date)
    {
      const int choices[] = {gap, gap, gap ^ 1, gap ^ 0x100, Limits::lowest(), Limits::max(), anySample(random)};
      byPixel[pixel * dates + date] = byBand[date * Pixels + pixel] = static_cast<Sample>(choices[random() % 7]);
    }

  Settings settings;
  settings.historyDates = dates - 9;
  settings.history = History::All;
  settings.order = 1;
  settings.layers = ParseLayers("history_count,monitor_count,state");
  const Plan plan(settings, TimeAxis::Regular(dates, 7.3), std::vector<BandEncoding>(dates, {type, noData}));
  const BlockView view{byPixel.data(), type, Pixels, dates, 1};
  ForEachVariant(plan,
                 [&](const Engine& engine)
                 {
                   EXPECT_TRUE(RunEngine(engine, plan, view)
                                   .HasSameBits(RunEngine(engine, plan, {byBand.data(), type, Pixels, 1, Pixels})));
                 });
  settings.layers = ParseLayers("history_count,monitor_count,sigma");
  const Plan plain(settings, TimeAxis::Regular(dates, 7.3), std::vector<BandEncoding>(dates, {type, noData}));
  const Results expected = RunEngine(*MakeReferenceEngine(plain), plain, view);
  ForEachVariant(plain, [&](const Engine& engine) { ExpectAgreement(RunEngine(engine, plain, view), expected); });
}

/** Returns the results of every other pixel. */
Results EvenPixelsOf(Results results)
{
  const auto bands = static_cast<std::ptrdiff_t>(results.names.size());
  std::vector<float> even;
  for (auto pixel = results.values.begin(); pixel != results.values.end(); pixel += 2 * bands)
    even.insert(even.end(), pixel, pixel + bands);
  results.values = even;
  return results;
}
} // namespace

TEST(Batches, ReadSamplesOf16BitsAlikeInAnyLayout)
{
  for (const int dates : {31, 32, 33, 64, 77})
    for (const double noData : {-32768.0, -9999.0, 0.0, 0.5, 32767.0, 65535.0})
    {
      ExpectShortsReadAlike<std::int16_t>(SampleType::Int16, dates, noData);
      ExpectShortsReadAlike<std::uint16_t>(SampleType::UInt16, dates, noData);
    }
}

TEST(Batches, DoubtTheSamePixelsWithAndWithoutGapsBesideThem)
{
  // A doubtful pixel is fitted again, which moves its last digits. So the steps here cross the edges of doubt slowly.
  constexpr int Dates = 60, Pixels = 6000;
  for (const History history : {History::All, History::From})
    for (int seed = 0; seed < 4; ++seed)
    {
      SCOPED_TRACE(seed);
      Settings settings;
      settings.historyDates = 45;
      settings.history = history;
      if (history == History::From)
        settings.historyFrom = Moment(2000.5);
      settings.fill = history == History::From;
      settings.order = 1;
      settings.process = seed % 2 == 0 ? Process::Mosum : Process::Cusum;
      const auto stackOf = [&](int pixels, const std::function<double(int)>& stepOf)
      {
        Stack stack{TimeAxis::Regular(Dates, 12, 2000), {}};
        for (int pixel = 0; pixel < pixels; ++pixel)
          stack.Add([&](int band, double)
                    { return 5 + std::sin(band * band + seed) + (band < 45 ? 0 : stepOf(pixel)); });
        return stack;
      };
      const Plan plan = stackOf(0, {}).MakePlan(settings);
      double low = 0, high = 20;
      while (high - low > 1e-9)
      {
        const double middle = (low + high) / 2;
        const Stack one = stackOf(1, [&](int) { return middle; });
        (RunEngine(*MakeReferenceEngine(plan), plan, one.View()).StatusAt(0) == Status::Break ? high : low) = middle;
      }
      const auto stepOf = [&](int pixel) { return high * (1 + 1e-3 * (pixel - Pixels / 2.0) / Pixels); };
      const Stack together = stackOf(Pixels, stepOf);
      const Stack apart = stackOf(2 * Pixels, [&](int pixel) { return pixel % 2 == 0 ? stepOf(pixel / 2) : NAN; });
      ForEachVariant(plan,
                     [&](const Engine& engine)
                     {
                       const Results results = RunEngine(engine, plan, together.View());
                       EXPECT_EQ(results.StatusAt(0), Status::NoBreak);
                       EXPECT_EQ(results.StatusAt(Pixels - 1), Status::Break);
                       EXPECT_TRUE(results.HasSameBits(EvenPixelsOf(RunEngine(engine, plan, apart.View()))));
                     });
    }
}

TEST(Batches, CutHistoriesAlikeWithTurnsThatAreRememberedOrForgotten)
{
  // There are more groups than the engine remembers, and half of the pixels return to a few of them.
  constexpr int Dates = 70, Runs = 400, RunLength = 7;
  std::mt19937 random(5);
  std::normal_distribution<double> normal;
  Stack stack{TimeAxis::Regular(Dates, 11.3, 2000), {}};
  for (int pixel = 0; pixel < Runs * RunLength; ++pixel)
  {
    const int run = pixel / RunLength;
    std::mt19937 clouds(run % 2 == 0 ? run % 10 : run % 170);
    stack.Add([&](int band, double) { return clouds() % 4 == 0 ? NAN : normal(random) + (band < pixel % 30 ? 3 : 0); });
  }
  for (const bool inWindows : {false, true})
  {
    Settings settings;
    settings.start = Date{2004, 6, 1};
    settings.order = 2;
    if (inWindows)
      settings.window = 0.7;
    settings.layers = ParseLayers("history_count,sigma");
    const Plan plan = stack.MakePlan(settings);
    const Results expected = RunEngine(*MakeReferenceEngine(plan), plan, stack.View());
    ForEachVariant(plan,
                   [&](const Engine& engine)
                   {
                     const Results whole = RunEngine(engine, plan, stack.View());
                     ExpectAgreement(whole, expected);
                     Results pieces = whole;
                     for (int first = 0; first < Runs * RunLength; first += 5 * RunLength)
                       engine.Run(stack.View().Slice(first, std::ptrdiff_t{5} * RunLength),
                                  &pieces.values[first * whole.names.size()]);
                     EXPECT_TRUE(pieces.HasSameBits(whole));
                   });
  }
}
} // namespace bfast::test
