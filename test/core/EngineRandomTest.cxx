// Properties that hold for any series, on seeded random ones.

#include "support/Engines.h"

#include <algorithm>

namespace bfast::test
{
namespace
{
/** Runs the stack again in consecutive pieces, and expects the bits of the whole. `sizeAt` gives the size of the piece
 * that starts at a pixel. */
void ExpectSameInPieces(const Engine& engine, const Stack& stack, const Results& whole,
                        const std::function<int(int)>& sizeAt)
{
  const auto pixels = static_cast<int>(whole.values.size() / whole.names.size());
  Results pieces = whole;
  for (int first = 0, count = 0; first < pixels; first += count)
  {
    count = std::min(pixels - first, sizeAt(first));
    engine.Run(stack.View().Slice(first, count), &pieces.values[first * whole.names.size()]);
  }
  EXPECT_TRUE(pieces.HasSameBits(whole));
}

template <class Sample>
std::vector<Sample> Store(const Stack& stack, std::ptrdiff_t pixelStride, std::ptrdiff_t bandStride, Sample gap)
{
  const BlockView view = stack.View();
  std::vector<Sample> samples((view.pixelCount - 1) * pixelStride + (stack.BandCount() - 1) * bandStride + 1);
  for (std::ptrdiff_t pixel = 0; pixel < view.pixelCount; ++pixel)
    for (int band = 0; band < stack.BandCount(); ++band)
      samples[pixel * pixelStride + band * bandStride] =
          std::isnan(view.At(pixel, band)) ? gap : static_cast<Sample>(view.At(pixel, band));
  return samples;
}
} // namespace

TEST_P(EngineTest, AgreesWithThePerPixelVersion)
{
  std::mt19937 random(1);
  std::array<int, StatusCount> seen{};
  for (int trial = 0; trial < 70; ++trial)
  {
    SCOPED_TRACE(trial);
    const Stack stack =
        RandomStack(random, 70 + static_cast<int>(random() % 200), std::array{1, 15, 16, 17, 33, 131}.at(trial % 6));
    const Plan plan = stack.MakePlan(VariedSettings(trial));
    const Results expected = RunEngine(*MakeReferenceEngine(plan), plan, stack.View());
    ExpectAgreement(RunEngine(*GetParam().make(plan), plan, stack.View()), expected);
    for (std::ptrdiff_t pixel = 0; pixel < stack.View().pixelCount; ++pixel)
      ++seen.at(static_cast<int>(expected.StatusAt(pixel)));
  }
  for (const Status status : {Status::NoBreak, Status::Break, Status::NoData, Status::ShortHistory})
    EXPECT_GT(seen.at(static_cast<int>(status)), 10);
}

TEST_P(EngineTest, CutsHistoriesThatAreTooCloseToCallInSinglePrecision)
{
  std::mt19937 random(8);
  std::normal_distribution<double> normal;
  Settings settings;
  settings.historyDates = 150;
  settings.layers = {Layer::HistoryCount};
  Stack stack{TimeAxis::Regular(160, 23, 2000), {}};
  const Plan plan = stack.MakePlan(settings);
  const std::unique_ptr<Engine> reference = MakeReferenceEngine(plan);
  for (int trial = 0; trial < 16; ++trial)
  {
    std::vector<double> noise(160);
    for (double& value : noise)
      value = random() % 3 == 0 ? NAN : normal(random);
    const auto countWith = [&](const Engine& chosen, double step)
    {
      stack.values.clear();
      stack.Add([&](int band, double time)
                { return 30 * std::sin(2 * M_PI * time) + noise[band] + (band < 70 ? step : 0); });
      return RunEngine(chosen, plan, stack.View()).At(0, "history_count");
    };
    // Closes in on a height of the step at which the cut moves.
    const float countWithoutStep = countWith(*reference, 0);
    double low = 0;
    double high = 20;
    while (high - low > 1e-7)
      (countWith(*reference, (low + high) / 2) == countWithoutStep ? low : high) = (low + high) / 2;
    ASSERT_NE(countWith(*reference, high), countWithoutStep);
    // A new engine has no earlier close call to make it wary.
    EXPECT_EQ(countWith(*GetParam().make(plan), low), countWithoutStep) << "trial " << trial;
    EXPECT_EQ(countWith(*GetParam().make(plan), high), countWith(*reference, high)) << "trial " << trial;
  }
}

TEST_P(EngineTest, TakesTheMedianOfTiesOutliersAndLongSeries)
{
  std::mt19937 random(2);
  Stack stack{TimeAxis::Regular(3000, 100, 1990), {}};
  for (int pixel = 0; pixel < 20; ++pixel)
    stack.Add(
        [&](int band, double)
        { return band == 2000 ? std::pow(10.0, 2 * pixel) : static_cast<double>(random() % (2 + pixel * pixel)); });
  Settings settings;
  settings.historyDates = 1001;
  settings.history = History::All;
  settings.order = 0;
  settings.trend = false;
  settings.layers = {Layer::Coefficients};
  const Results results = Monitor(stack, settings);
  for (std::ptrdiff_t pixel = 0; pixel < 20; ++pixel)
  {
    std::vector<double> monitored(&stack.values[pixel * 3000 + 1001], &stack.values[pixel * 3000 + 2999] + 1);
    std::sort(monitored.begin(), monitored.end());
    EXPECT_NEAR(results.At(pixel, "magnitude") + results.At(pixel, "intercept"), monitored[999], 1e-4);
  }
}

TEST_P(EngineTest, AgreesOnStoredNumbersOfAnyLength)
{
  // Distinct dates, so that values are the stored numbers. Some windows are longer than their histories.
  std::mt19937 random(9);
  for (int trial = 0; trial < 28; ++trial)
  {
    SCOPED_TRACE(trial);
    const int bands = trial < 4 ? 3000 : std::array{96, 127, 128, 290, 400, 800}.at(trial % 6);
    const int pixels = trial < 4 ? 34 : 45;
    const Stack stack = RandomStack(random, TimeAxis::Regular(bands, bands / 10.07, 2000), pixels);
    Settings settings = VariedSettings(trial);
    settings.history = settings.history == History::BaiPerron && bands > 300 ? History::Roc : settings.history;
    settings.start = Date{trial % 3 == 1 ? 2003 : 2007, 1, 1};
    settings.end = Date{2009, 12, 1};
    const SampleType type = std::array{SampleType::Int16, SampleType::Float32, SampleType::Int16}.at(trial % 3);
    const Plan plan(settings, stack.axis,
                    std::vector(bands, BandEncoding{type, -999, trial % 4 < 2 ? 1 : -0.01, trial % 4 < 2 ? 0.0 : 7.0}));
    VisitSampleType(type,
                    [&](auto zero)
                    {
                      BlockView block{nullptr, type, pixels, trial % 2 == 0 ? bands : 1, trial % 2 == 0 ? 1 : pixels};
                      const auto samples =
                          Store(stack, block.pixelStride, block.bandStride, static_cast<decltype(zero)>(-999));
                      block.samples = samples.data();
                      ExpectAgreement(RunEngine(*GetParam().make(plan), plan, block),
                                      RunEngine(*MakeReferenceEngine(plan), plan, block));
                    });
  }
}

TEST_P(EngineTest, DoesNotDependOnNeighbours)
{
  std::mt19937 random(3);
  for (int trial = 0; trial < 24; ++trial)
  {
    SCOPED_TRACE(trial);
    const Stack stack = RandomStack(random, 120, 75);
    const Plan plan = stack.MakePlan(VariedSettings(trial));
    const std::unique_ptr<Engine> engine = GetParam().make(plan);
    const Results whole = RunEngine(*engine, plan, stack.View());
    ExpectSameInPieces(*engine, stack, whole,
                       [&](int) { return trial % 2 == 0 ? 1 : 1 + static_cast<int>(random() % 23); });
  }
}

TEST_P(EngineTest, DoesNotDependOnWhatNeighboursShare)
{
  // As under real clouds, a pixel has the dates of the one before it, but for a few now and then.
  constexpr int Pixels = 160;
  std::mt19937 random(11);
  std::normal_distribution<double> normal;
  Stack stack{TimeAxis::Regular(150, 17.3, 2000), {}};
  std::vector<bool> clouded(150);
  for (int pixel = 0; pixel < Pixels; ++pixel)
  {
    for (int change = pixel % 53 == 20 ? 50 : static_cast<int>(random() % 24) - 21; change > 0; --change)
      clouded[random() % clouded.size()].flip();
    const double step = pixel % 3 == 0 ? 2 : 0;
    stack.Add([&](int band, double time) { return clouded[band] ? NAN : normal(random) + (time < 2002 ? step : 0); });
  }
  for (const int order : {1, 2, 3})
  {
    SCOPED_TRACE(order);
    Settings settings;
    settings.start = Date{2006, 1, 1};
    settings.order = order;
    settings.window = 1;
    settings.layers = ParseLayers("break_count,history_count,sigma,coefficients");
    const Plan plan = stack.MakePlan(settings);
    const Results whole = RunEngine(*GetParam().make(plan), plan, stack.View());
    ExpectAgreement(whole, RunEngine(*MakeReferenceEngine(plan), plan, stack.View()));
    Results pieces = whole;
    const std::unique_ptr<Engine> engine = GetParam().make(plan);
    for (int first = Pixels - 5; first >= 0; first -= 5)
      engine->Run(stack.View().Slice(first, 5), &pieces.values[first * whole.names.size()]);
    EXPECT_TRUE(pieces.HasSameBits(whole));
  }
}

TEST_P(EngineTest, DoesNotDependOnWhichPixelsHaveItsDatesOrItsPrecision)
{
  // Groups of every size are scattered over the block. Large seasons and short histories need double precision.
  constexpr int Pixels = 200;
  std::mt19937 random(12);
  std::normal_distribution<double> normal;
  Stack stack{TimeAxis::Regular(140, 14, 2000), {}};
  for (int pixel = 0; pixel < Pixels; ++pixel)
  {
    const auto group = static_cast<unsigned>(std::pow(40, std::uniform_real_distribution<double>()(random)));
    std::minstd_rand clouds(1000 * group);
    const double season = pixel % 7 == 0 ? 300 : 3, step = pixel % 3 == 0 ? 4 : 0, first = group % 6 == 3 ? 2005.7 : 0;
    stack.Add(
        [&](int, double time)
        {
          const double value =
              season * std::sin(2 * M_PI * time) + normal(random) + (time < 2003 || time > 2008 ? step : 0);
          return clouds() % 10 < group % 7 || time < first ? NAN : value;
        });
  }
  for (const int trial : {0, 1, 4, 8, 16, 17, 24, 28, 36})
  {
    SCOPED_TRACE(trial);
    const Plan plan = stack.MakePlan(VariedSettings(trial));
    const std::unique_ptr<Engine> engine = GetParam().make(plan);
    const Results whole = RunEngine(*engine, plan, stack.View());
    ExpectSameInPieces(*engine, stack, whole, [](int first) { return first % 10 == 0 ? 1 : 9; });
  }
}

TEST_P(EngineTest, CutsLongHistoriesWithTheSameDatesAsEachAlone)
{
  constexpr int Pixels = 70;
  std::mt19937 random(13);
  std::normal_distribution<double> normal;
  Stack stack{TimeAxis::Regular(420, 23.1, 1990), {}};
  for (int pixel = 0; pixel < Pixels; ++pixel)
    stack.Add(
        [&](int band, double)
        { return pixel > 40 && band % (5 + pixel % 2) == 0 ? NAN : normal(random) + (band < 4 * pixel ? 1 : 0); });
  Settings settings;
  settings.historyDates = 400;
  settings.layers = {Layer::HistoryCount, Layer::Sigma};
  const Plan plan = stack.MakePlan(settings);
  const std::unique_ptr<Engine> engine = GetParam().make(plan);
  const Results whole = RunEngine(*engine, plan, stack.View());
  ExpectAgreement(whole, RunEngine(*MakeReferenceEngine(plan), plan, stack.View()));
  ExpectSameInPieces(*engine, stack, whole, [](int) { return 5; });
}

TEST_P(EngineTest, ReadsEveryTypeAndLayoutAlike)
{
  std::mt19937 random(4);
  Stack stack = RandomStack(random, 101, 67);
  for (double& value : stack.values)
    value = std::isnan(value) ? value : std::clamp(std::round(value), 1.0, 126.0);
  Settings settings = VariedSettings(0);
  settings.end = Date{2009, 3, 1};
  const Results expected = Monitor(stack, settings);
  for (int index = 0; index <= static_cast<int>(SampleType::Float64); ++index)
    for (const auto& strides : {std::pair(101, 1), std::pair(103, 1), std::pair(1, 67), std::pair(2, 140)})
    {
      const auto type = static_cast<SampleType>(index);
      VisitSampleType(
          type,
          [&](auto zero)
          {
            const auto gap = std::numeric_limits<decltype(zero)>::max();
            const auto samples = Store(stack, strides.first, strides.second, gap);
            const Plan plan(settings, stack.axis, std::vector(101, BandEncoding{type, static_cast<double>(gap)}));
            const BlockView block{samples.data(), type, 67, strides.first, strides.second};
            EXPECT_TRUE(RunEngine(*GetParam().make(plan), plan, block).HasSameBits(expected))
                << "type " << index << ", stride " << strides.first;
          });
    }
}

TEST_P(EngineTest, AppliesEachBandsRuleAndTheMask)
{
  std::mt19937 random(5);
  Stack stack = RandomStack(random, 90, 50);
  std::vector<BandEncoding> encodings(90);
  for (int band = 0; band < 90; ++band)
    encodings[band] = {SampleType::Int16, -band, std::ldexp(1, band % 3), 1.0 * (band % 5)};
  std::vector<std::int16_t> stored;
  std::vector<std::uint8_t> mask;
  for (std::size_t i = 0; i < stack.values.size(); ++i)
  {
    const BandEncoding& encoding = encodings[i % 90];
    if (i % 90 == 0)
      mask.push_back(i / 90 > 30 || i / 90 == 3 ? 0 : 1);
    const std::array gaps{*encoding.noData, 777.0, -101.0, 1001.0};
    const double number = std::max(1.0, std::round(stack.values[i] / encoding.scale));
    stored.push_back(static_cast<std::int16_t>(std::isnan(stack.values[i]) ? gaps.at(random() % 4) : number));
    stack.values[i] = std::isnan(stack.values[i]) || mask.back() == 0 ? NAN : number * encoding.scale + encoding.offset;
  }
  Settings settings = VariedSettings(0);
  const Results expected = Monitor(stack, settings);
  settings.noData = 777;
  settings.validMin = -100.5;
  settings.validMax = 1000;
  const Plan plan(settings, stack.axis, encodings);
  EXPECT_TRUE(RunEngine(*GetParam().make(plan), plan, {stored.data(), SampleType::Int16, 50, 90, 1, mask.data()})
                  .HasSameBits(expected));
}

TEST_P(EngineTest, IsInvariantUnderScalingAndShifting)
{
  std::mt19937 random(6);
  const Stack stack = RandomStack(random, 150, 60);
  Settings settings;
  settings.start = Date{2007, 1, 1};
  settings.layers = {Layer::Sigma, Layer::HistoryStart, Layer::ProcessMax};
  const Results expected = Monitor(stack, settings);
  for (const auto& [scale, shift] :
       {std::pair(1e-4, 0.0), std::pair(-3.0, 1e7), std::pair(1e30, 0.0), std::pair(1e-30, 0.0)})
  {
    Stack moved = stack;
    for (double& value : moved.values)
      value = value * scale + shift;
    Results results = Monitor(moved, settings);
    for (std::size_t first = 0; first < results.values.size(); first += results.names.size())
    {
      results.values[first + MagnitudeBand] /= static_cast<float>(scale);
      results.values[first + FixedBandCount] /= static_cast<float>(std::abs(scale));
    }
    ExpectAgreement(results, expected);
  }
}

TEST_P(EngineTest, WindowsEqualTheRunsTheyStandFor)
{
  std::mt19937 random(7);
  for (int trial = 0; trial < 4; ++trial)
  {
    const Stack stack = RandomStack(random, 200, 70);
    Settings settings = VariedSettings(trial);
    settings.layers = ParseLayers("history_start,sigma,coefficients,break_count");
    settings.direction = Direction::Down;
    settings.minMagnitude = 3;
    std::vector<Results> runs;
    for (int year = 2005; year < 2010; ++year)
    {
      settings.start = Date{year, 1, 1};
      settings.end = Date{year, 12, 31};
      runs.push_back(Monitor(stack, settings));
    }

    Results expected = runs.back();
    const std::size_t bands = expected.names.size();
    for (std::size_t pixel = 0; pixel < 70; ++pixel)
    {
      const auto isBreak = [&](const Results& run) { return run.StatusAt(pixel) == Status::Break; };
      const auto tested =
          std::find_if(runs.rbegin(), runs.rend(), [&](auto& run) { return run.At(pixel, "status") < 2; });
      const auto broken = std::find_if(runs.begin(), runs.end(), isBreak);
      if (tested == runs.rend())
        continue;
      std::copy_n(&(broken != runs.end() ? *broken : *tested).values[pixel * bands], bands,
                  &expected.values[pixel * bands]);
      expected.values[(pixel + 1) * bands - 1] = static_cast<float>(std::count_if(runs.begin(), runs.end(), isBreak));
    }
    settings.start = Date{2005, 1, 1};
    settings.window = 1;
    EXPECT_TRUE(Monitor(stack, settings).HasSameBits(expected)) << "history " << trial;
  }
}
} // namespace bfast::test
