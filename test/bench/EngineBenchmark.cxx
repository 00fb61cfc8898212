// The CPU engine alone, on simulated scenes in memory, on all cores. Each case reports seconds per million pixels.

#include "SceneInMemory.h"

#include <benchmark/benchmark.h>

namespace
{
using namespace bfast;
using namespace bfast::bench;

void Measure(benchmark::State& state, SceneKind kind, Settings settings, std::ptrdiff_t pixels, bool windows)
{
  const SceneInMemory& scene = SceneOf(kind);
  if (windows)
  {
    settings.start = Date{2014, 1, 1};
    settings.window = 0.5;
    settings.layers = {Layer::BreakCount};
  }
  const Plan plan = scene.MakePlan(settings);
  const auto bands = static_cast<std::ptrdiff_t>(plan.ResultBandNames().size());
  const std::unique_ptr<Engine> engine = MakeCpuEngine(plan);
  std::vector<float> results(pixels * bands);
  while (state.KeepRunning())
    RunOnAllCores(*engine, scene.view.Slice(0, pixels), bands, results.data());
  state.counters["s/Mpixel"] = {
      static_cast<double>(pixels) / 1e6,
      benchmark::Counter::Flags(benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert)};
  state.SetLabel(engine->Describe());
}

BENCHMARK_CAPTURE(Measure, paper, SceneKind::Paper, WithHistory(History::All), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, paper_roc, SceneKind::Paper, WithHistory(History::Roc), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_all, SceneKind::Cloudy, WithHistory(History::All), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_alerts, SceneKind::Cloudy, Settings::ForAlerts(), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_roc, SceneKind::Cloudy, WithHistory(History::Roc), 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_bp, SceneKind::Cloudy, WithHistory(History::BaiPerron), 50000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_all_ten_windows, SceneKind::Cloudy, WithHistory(History::All), 1000000, true)
    ->UseRealTime();
} // namespace

BENCHMARK_MAIN();
