// The engines' margins for single precision. Two series that differ by next to nothing, on either side of a decision,
// round alike: if the round-off exceeds the margin, an engine is sure of itself and wrong about one of them.

#include "support/Engines.h"

namespace bfast::test
{
namespace
{
constexpr int MonitoredDates = 40;

/** Noise of size 1 under what makes a fit hard, from not at all to more than single precision can bear. */
std::vector<double> HardSeries(std::mt19937& random, const TimeAxis& axis)
{
  std::uniform_real_distribution<double> uniform;
  std::normal_distribution<double> normal;
  const auto sometimes = [&](double most) { return uniform(random) < 0.3 ? std::pow(most, uniform(random)) : 0; };
  const double level = sometimes(1e6);
  const double season = 3 + sometimes(1000);
  const double trend = sometimes(300);
  const double outlier = sometimes(100);
  const double missing = 0.7 * uniform(random);
  const double cloudySeason = 0.007 * sometimes(100);
  const double start = axis.moments[axis.moments.size() - MonitoredDates].Time();
  const double first = uniform(random) < 0.2 ? start - 1.2 - uniform(random) : 0;
  const double longGap = uniform(random) < 0.2 ? start - 1.5 - 2 * uniform(random) : 0;

  std::vector<double> series;
  for (const Moment& moment : axis.moments)
  {
    const double time = moment.Time();
    const bool lost = uniform(random) < missing || time - std::floor(time) < cloudySeason || time < first ||
                      (time < longGap && time > longGap - 2);
    series.push_back(lost ? NAN : level + season * std::cos(2 * M_PI * time) + trend * (time - start) + normal(random));
  }
  series[series.size() - MonitoredDates - 1] += outlier;
  return series;
}

/** Adds a step to hard series on the bands from `first` up to `last`, and closes in on heights at which a result band
 * changes. Expects the engine to agree with the per-pixel version on both sides. */
void ExpectCloseCallsRight(const EngineUnderTest& engine, Settings settings, int historyDates, int pairs,
                           std::pair<int, int> stepped, const std::string& band)
{
  std::mt19937 random(historyDates + settings.order);
  Stack calls{TimeAxis::Regular(historyDates + MonitoredDates, historyDates < 500 ? 23.1 : 73.3, 1980), {}};
  settings.historyDates = historyDates;
  settings.layers = ParseLayers("history_count,sigma,r2,coefficients,onset,phase,retracted");
  const Plan plan = calls.MakePlan(settings);
  const std::unique_ptr<Engine> reference = MakeReferenceEngine(plan);

  for (int tries = 0; calls.View().pixelCount < 2 * pairs; ++tries)
  {
    ASSERT_LT(tries, 20 * pairs);
    const std::vector<double> series = HardSeries(random, calls.axis);
    const auto add = [&](Stack& stack, double step)
    { stack.Add([&](int i, double) { return series[i] + (i >= stepped.first && i < stepped.second ? step : 0); }); };
    Stack trial{calls.axis, {}};
    const auto resultAt = [&](double step)
    {
      trial.values.clear();
      add(trial, step);
      const float result = RunEngine(*reference, plan, trial.View()).At(0, band);
      return std::isnan(result) ? -1 : result;
    };
    double low = 0;
    double high = random() % 2 == 0 ? 30 : -30;
    const float withoutStep = resultAt(low);
    if (resultAt(high) == withoutStep)
      continue;
    while (std::abs(high - low) > 1e-7)
      (resultAt((low + high) / 2) == withoutStep ? low : high) = (low + high) / 2;
    // A little further out, where double precision cannot be wrong.
    add(calls, 2 * low - high);
    add(calls, 2 * high - low);
  }
  ExpectAgreement(RunEngine(*engine.make(plan), plan, calls.View()), RunEngine(*reference, plan, calls.View()));
}
} // namespace

TEST_P(EngineTest, GivesEveryLayerOfHardSeries)
{
  std::mt19937 random(10);
  Settings settings;
  settings.historyDates = 160;
  settings.layers = ParseLayers(AllLayerNames());
  for (int trial = 0; trial < 6; ++trial)
  {
    SCOPED_TRACE(trial);
    settings.history = trial % 2 == 0 ? History::All : History::Roc;
    settings.order = std::array{3, 1, 5}.at(trial / 2);
    Stack stack{TimeAxis::Regular(160 + MonitoredDates, 23.1, 1980), {}};
    while (stack.View().pixelCount < 200)
      stack.Add([series = HardSeries(random, stack.axis)](int band, double) { return series[band]; });
    const Plan plan = stack.MakePlan(settings);
    ExpectAgreement(Monitor(stack, settings), RunEngine(*MakeReferenceEngine(plan), plan, stack.View()));
  }
}

TEST_P(EngineTest, DatesBreaksThatAreTooCloseToCall)
{
  Settings settings;
  settings.history = History::All;
  for (const Process process : {Process::Mosum, Process::Cusum})
    for (const auto& [dates, order, pairs] : {std::array{60, 3, 48}, {200, 3, 48}, {150, 1, 32}, {1500, 2, 8}})
    {
      SCOPED_TRACE(dates);
      settings.process = process;
      settings.order = order;
      ExpectCloseCallsRight(GetParam(), settings, dates, pairs, {dates, dates + MonitoredDates}, "break");
    }
}

TEST_P(EngineTest, FindsAnomaliesAndOutliersThatAreTooCloseToCall)
{
  Settings settings;
  settings.history = History::All;
  settings.process = Process::Anomaly;
  for (const auto& [dates, order, pairs] : {std::array{60, 3, 32}, {150, 1, 48}, {1500, 2, 8}})
  {
    SCOPED_TRACE(dates);
    settings.order = order;
    settings.anomalyShare = order == 1 ? 0.01 : 0;
    settings.screen.reset();
    ExpectCloseCallsRight(GetParam(), settings, dates, pairs, {dates, dates + MonitoredDates}, "break");
    settings.screen = 3;
    ExpectCloseCallsRight(GetParam(), settings, dates, pairs, {dates - 9, dates - 8}, "history_count");
  }
}

TEST_P(EngineTest, WeighsEvidenceThatIsTooCloseToCall)
{
  Settings settings = Settings::ForWatch();
  settings.watchGuard = false;
  settings.watchShare = 0;
  settings.watchRecover = 6;
  for (const auto& [dates, order, confirm] : {std::array{60, 1, 1}, {150, 3, 4}})
  {
    SCOPED_TRACE(dates);
    settings.order = order;
    settings.trend = order == 3;
    settings.watchConfirm = confirm;
    // A long and weak step gathers the round-off of many views.
    for (const char* band : {"break", "onset"})
      ExpectCloseCallsRight(GetParam(), settings, dates, 16, {dates, dates + MonitoredDates}, band);
    ExpectCloseCallsRight(GetParam(), settings, dates, 16, {dates + 3, dates + 4}, "retracted");
    ExpectCloseCallsRight(GetParam(), settings, dates, 16, {dates + 30, dates + MonitoredDates}, "phase");
  }
}

TEST_P(EngineTest, CutsHardHistoriesThatAreTooCloseToCall)
{
  Settings settings;
  for (const auto& [dates, order, pairs] :
       {std::array{60, 3, 48}, {200, 3, 48}, {40, 0, 32}, {150, 1, 32}, {1500, 2, 8}})
  {
    SCOPED_TRACE(dates);
    settings.order = order;
    settings.rocLevel = order == 1 ? 0.01 : 0.05;
    ExpectCloseCallsRight(GetParam(), settings, dates, pairs, {0, dates / 2}, "history_count");
  }
}

TEST_P(EngineTest, LosesNoRowWhereRocStartsWithDependentOnes)
{
  // With gaps in monthly dates, ROC's first rows often repeat their months. Round-off then decides a rare cut, even
  // in double precision; dropping what such a row holds moves one in a hundred.
  std::mt19937 random(1);
  const Stack stack = RandomStack(random, TimeAxis::Regular(120, 12, 2000), 2000);
  Settings settings;
  settings.historyDates = 96;
  settings.layers = {Layer::HistoryCount};
  const Plan plan = stack.MakePlan(settings);
  const Results expected = RunEngine(*MakeReferenceEngine(plan), plan, stack.View());
  const Results results = Monitor(stack, settings);
  int moved = 0;
  for (int pixel = 0; pixel < 2000; ++pixel)
    moved += std::abs(results.At(pixel, "history_count") - expected.At(pixel, "history_count")) > 0 ? 1 : 0;
  EXPECT_LE(moved, 5);
}

TEST_P(EngineTest, FiltersMagnitudesThatAreTooCloseToCall)
{
  Settings settings;
  settings.history = History::All;
  settings.minMagnitude = 4;
  ExpectCloseCallsRight(GetParam(), settings, 100, 32, {100, 100 + MonitoredDates}, "status");
}
} // namespace bfast::test
