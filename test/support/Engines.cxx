#include "support/Engines.h"

#include "bfast/Guard.h"

#include <algorithm>
#include <cstring>
#include <set>

namespace bfast::test
{
float Results::At(std::size_t pixel, const std::string& name) const
{
  const std::size_t band = std::find(names.begin(), names.end(), name) - names.begin();
  EXPECT_LT(band, names.size()) << "no band " << name;
  return values.at(pixel * names.size() + band);
}

bool Results::HasSameBits(const Results& other) const
{
  return values.size() == other.values.size() &&
         std::memcmp(values.data(), other.values.data(), values.size() * sizeof(float)) == 0;
}

Results Results::WithBands(const std::vector<std::string>& otherNames) const
{
  const std::size_t pixels = values.size() / names.size();
  Results other{otherNames, std::vector<float>(pixels * otherNames.size(), NAN)};
  for (std::size_t pixel = 0; pixel < pixels; ++pixel)
    std::copy_n(&values[pixel * names.size()], std::min(otherNames.size(), names.size()),
                &other.values[pixel * otherNames.size()]);
  return other;
}

Results RunEngine(const Engine& engine, const Plan& plan, const BlockView& block)
{
  Results results{plan.ResultBandNames(), {}};
  results.values.assign(block.pixelCount * results.names.size(), -12345);
  engine.Run(block, results.values.data());
  return results;
}

void ExpectAgreement(const Results& actual, const Results& expected)
{
  const std::set<std::string> exact{"break",         "status",        "break_date",    "break_band", "break_count",
                                    "history_start", "history_count", "monitor_count", "onset",      "pending",
                                    "phase",         "raised",        "retracted",     "recovery",   "first_break"};
  const std::set<std::string> unitless{"process_max", "process_mean", "r2", "adj_r2"};
  ASSERT_EQ(actual.values.size(), expected.values.size());
  for (std::size_t i = 0; i < expected.values.size(); ++i)
  {
    const std::size_t pixel = i / expected.names.size();
    const std::string& name = expected.names[i % expected.names.size()];
    if (std::isnan(expected.values[i]))
    {
      ASSERT_TRUE(std::isnan(actual.values[i])) << name << " of pixel " << pixel;
      continue;
    }
    const double unit = name == "process_mean"      ? expected.At(pixel, "process_max")
                        : unitless.count(name) != 0 ? 1
                                                    : expected.At(pixel, "sigma");
    ASSERT_NEAR(actual.values[i], expected.values[i],
                exact.count(name) != 0 ? 0 : 1e-4 * (std::abs(expected.values[i]) + unit))
        << name << " of pixel " << pixel;
  }
}

BlockView Stack::View() const
{
  return {values.data(), SampleType::Float64, static_cast<std::ptrdiff_t>(values.size()) / BandCount(), BandCount(), 1};
}

Plan Stack::MakePlan(const Settings& settings) const
{
  return ApplyGuard({settings, axis, std::vector<BandEncoding>(BandCount())}, View(),
                    static_cast<int>(View().pixelCount));
}

void Stack::Add(const std::function<double(int, double)>& valueAt)
{
  for (int band = 0; band < BandCount(); ++band)
    values.push_back(valueAt(band, axis.moments[band].Time()));
}

Stack RandomStack(std::mt19937& random, int bandCount, int pixelCount)
{
  TimeAxis axis;
  for (int band = 0; band < bandCount; ++band)
    axis.moments.emplace_back(*Date::FromDayOfYear(2000 + band % 10, 1 + static_cast<int>(random() % 365)));
  return RandomStack(random, axis, pixelCount);
}

Stack RandomStack(std::mt19937& random, const TimeAxis& axis, int pixelCount)
{
  std::uniform_real_distribution<double> uniform;
  std::normal_distribution<double> normal;
  Stack stack{axis, {}};
  const bool mostlyComplete = random() % 3 == 0;
  for (int pixel = 0; pixel < pixelCount; ++pixel)
  {
    const double missing = uniform(random) < (mostlyComplete ? 0.97 : 0.1) ? 0 : 1.05 * uniform(random);
    const double stepTime = 2000 + 14 * uniform(random);
    const double step = 20 * normal(random);
    stack.Add(
        [&](int /*band*/, double time)
        {
          const double value = 60 + 10 * std::sin(2 * M_PI * time) + 4 * normal(random) + (time > stepTime ? step : 0);
          return uniform(random) < missing ? NAN : value;
        });
  }
  return stack;
}

Settings VariedSettings(int trial)
{
  Settings settings;
  settings.start = Date{2007, 1, 1};
  settings.history = static_cast<History>(trial % 4);
  settings.historyFrom = Date{2001, 6, 1};
  settings.order = std::array{3, 1, 0, 3, 2, 10, 1}.at(trial % 7);
  settings.trend = trial % 11 < 8;
  settings.process = trial % 5 == 4 ? Process::Cusum : Process::Mosum;
  if (trial % 5 == 1 || trial % 10 == 3)
  {
    settings.process = Process::Anomaly;
    settings.direction = static_cast<Direction>(trial % 3);
    settings.anomalyCount = 1 + trial / 5 % 3;
    settings.anomalySigmas = trial % 4 == 1 ? 1 : 2.5;
    settings.anomalyShare = trial % 7 < 3 ? 0.2 : 0;
  }
  if (trial % 7 == 1 || trial % 6 == 4)
    settings.screen = trial % 4 == 0 ? 0.6 : 2.5;
  settings.h = std::array{0.25, 1.0, 0.1}.at(trial % 3);
  settings.fill = trial % 13 == 6;
  if (trial % 9 > 6)
    settings.window = 0.7;
  // Some layers take other paths through the engines.
  settings.layers = ParseLayers(trial % 8 < 4 ? AllLayerNames() : "sigma,history_count");
  return settings;
}

void EngineTest::SetUp()
{
  if (!GetParam().skipReason.empty())
    GTEST_SKIP() << GetParam().skipReason;
}

Results EngineTest::Monitor(const Stack& stack, const Settings& settings)
{
  const Plan plan = stack.MakePlan(settings);
  return RunEngine(*GetParam().make(plan), plan, stack.View());
}

INSTANTIATE_TEST_SUITE_P(, EngineTest, testing::ValuesIn(EnginesUnderTest()),
                         [](const auto& engine) { return engine.param.name; });
} // namespace bfast::test
