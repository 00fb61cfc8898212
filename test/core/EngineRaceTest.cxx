// Engines that take known times, on a clock that only they move.

#include "core/engine/EngineRace.h"
#include "core/engine/PixelSample.h"
#include "support/Engines.h"

#include <gmock/gmock.h>

#include <utility>

namespace bfast::test
{
namespace
{
class TimedEngine final : public Engine
{
public:
  TimedEngine(std::string name, double rate, double& now, double startUp = 0)
    : m_Name(std::move(name)), m_Rate(rate), m_Now(now), m_StartUp(startUp)
  {
  }

  void Run(const BlockView& block, float* /*results*/) const override
  {
    m_Now += std::exchange(m_StartUp, 0) + block.pixelCount / m_Rate;
  }
  std::string Describe() const override { return m_Name; }

private:
  std::string m_Name;
  double m_Rate;
  double& m_Now;
  mutable double m_StartUp;
};

Plan PlanFor(const BandEncoding& encoding, Settings settings = {})
{
  settings.historyDates = 150;
  return {settings, TimeAxis::Regular(200, 23), std::vector(200, encoding)};
}

TEST(EngineRace, TakesTheFasterAndGivesBothRates)
{
  const Plan plan = PlanFor({});
  const PixelSample sample = SimulatePixels(plan, 100);
  for (const int gpuRate : {49000, 51000})
  {
    double now = 0;
    const ChosenEngine chosen =
        RaceEngines(std::make_unique<TimedEngine>("cpu", 50000, now),
                    std::make_unique<TimedEngine>("gpu", gpuRate, now), plan, sample.View(), 1, [&] { return now; });
    EXPECT_EQ(chosen.engine->Describe(), gpuRate > 50000 ? "gpu" : "cpu");
    EXPECT_THAT(chosen.reason, testing::HasSubstr("50000 pixels/s on the CPU and " + std::to_string(gpuRate)));
  }
}

TEST(EngineRace, LeavesOutWhatEitherEnginePaysOnce)
{
  const Plan plan = PlanFor({});
  double now = 0;
  const ChosenEngine chosen = RaceEngines(std::make_unique<TimedEngine>("cpu", 50000, now, 0.02),
                                          std::make_unique<TimedEngine>("gpu", 60000, now, 3), plan,
                                          SimulatePixels(plan, 100).View(), 1, [&] { return now; });
  EXPECT_THAT(chosen.reason, testing::HasSubstr("50000 pixels/s on the CPU and 60000"));
}

TEST(EngineRace, SimulatedPixelsCanBeTestedInAnyTypeAndRange)
{
  Settings settings;
  settings.layers = {Layer::MonitorCount};
  for (int type = 0; type <= static_cast<int>(SampleType::Float64); ++type)
  {
    settings.validMin = type % 2 == 0 ? 150 : -90;
    settings.validMax = type % 2 == 0 ? 250 : -20;
    const Plan plan = PlanFor({static_cast<SampleType>(type), 0}, settings);
    const Results results = RunEngine(*MakeReferenceEngine(plan), plan, SimulatePixels(plan, 50).View());
    std::array<int, StatusCount> seen{};
    float monitored = 0;
    for (int pixel = 0; pixel < 50; ++pixel)
    {
      ++seen.at(static_cast<int>(results.StatusAt(pixel)));
      monitored += results.At(pixel, "monitor_count");
    }
    EXPECT_GT(seen[0], 5) << "type " << type;
    EXPECT_GT(seen[1], 5) << "type " << type;
    EXPECT_NEAR(monitored / (50 * 50), 0.7, 0.1) << "type " << type;
  }
}
} // namespace
} // namespace bfast::test
