// The CPU engine alone, on simulated scenes in memory, on all cores. Each case reports seconds per million pixels.

#include "SceneInMemory.h"

#include <benchmark/benchmark.h>

#include <cmath>
#include <random>

namespace
{
using namespace bfast;
using namespace bfast::bench;

void Time(benchmark::State& state, const Plan& plan, const BlockView& block)
{
  const auto bands = static_cast<std::ptrdiff_t>(plan.ResultBandNames().size());
  const std::unique_ptr<Engine> engine = MakeCpuEngine(plan);
  std::vector<float> results(block.pixelCount * bands);
  while (state.KeepRunning())
    RunOnAllCores(*engine, block, bands, results.data());
  state.counters["s/Mpixel"] = {
      static_cast<double>(block.pixelCount) / 1e6,
      benchmark::Counter::Flags(benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert)};
  state.SetLabel(engine->Describe());
}

void Measure(benchmark::State& state, SceneKind kind, Settings settings, std::ptrdiff_t pixels, bool windows)
{
  const SceneInMemory& scene = SceneOf(kind);
  if (windows)
  {
    settings.start = Date{2014, 1, 1};
    settings.window = 0.5;
    settings.layers = {Layer::BreakCount};
  }
  Time(state, scene.MakePlan(settings), scene.view.Slice(0, pixels));
}

void MeasureLite(benchmark::State& state, Criterion criterion)
{
  const SceneInMemory& scene = SceneOf(SceneKind::Cloudy);
  LiteSettings settings;
  settings.criterion = criterion;
  settings.layers = {LiteLayer::BreakCount, LiteLayer::Breaks};
  Time(state, scene.MakePlan(settings), scene.view.Slice(0, 100000));
}

/** Complete series with a season, noise and up to three steps. The argument is the number of dates. */
void MeasureLongLite(benchmark::State& state, double h, double years, std::ptrdiff_t pixelsACore)
{
  const auto dates = static_cast<int>(state.range());
  const std::ptrdiff_t pixels = pixelsACore * std::thread::hardware_concurrency();
  const TimeAxis axis = TimeAxis::Regular(dates, dates / years);
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  std::vector<double> values;
  for (std::ptrdiff_t pixel = 0; pixel < pixels; ++pixel)
  {
    for (const Moment& moment : axis.moments)
      values.push_back(std::sin(2 * M_PI * moment.Time()) + normal(random));
    for (int step = 0; step < pixel % 4; ++step)
      std::for_each(values.end() - static_cast<int>(random() % dates), values.end(), [](double& value) { value += 3; });
  }
  LiteSettings settings;
  settings.h = h;
  Time(state, Plan::ForLite(settings, axis, std::vector<BandEncoding>(dates)),
       {values.data(), SampleType::Float64, pixels, dates, 1});
}

BENCHMARK_CAPTURE(Measure, paper, SceneKind::Paper, WithHistory(History::All), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, paper_roc, SceneKind::Paper, WithHistory(History::Roc), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_all, SceneKind::Cloudy, WithHistory(History::All), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_alerts, SceneKind::Cloudy, Settings::ForAlerts(), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_roc, SceneKind::Cloudy, WithHistory(History::Roc), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_bp, SceneKind::Cloudy, WithHistory(History::BaiPerron), 50000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_all_ten_windows, SceneKind::Cloudy, WithHistory(History::All), 1000000, true)
    ->UseRealTime();
BENCHMARK_CAPTURE(MeasureLite, cloudy_lite, Criterion::Lwz)->UseRealTime();
BENCHMARK_CAPTURE(MeasureLite, cloudy_lite_bic, Criterion::Bic)->UseRealTime();
BENCHMARK_CAPTURE(MeasureLongLite, share, 0.15, 40, 1024)->Arg(375)->Arg(750)->Arg(1500)->Arg(3000)->UseRealTime();
BENCHMARK_CAPTURE(MeasureLongLite, h_23, 23, 40, 32)->Arg(375)->Arg(750)->Arg(1500)->Arg(3000)->UseRealTime();
BENCHMARK_CAPTURE(MeasureLongLite, h_9_dense, 9, 2, 4)->Arg(375)->Arg(750)->Arg(1500)->Arg(3000)->UseRealTime();
} // namespace

BENCHMARK_MAIN();
