// The engines alone, on simulated scenes in memory, on all cores. Each case reports seconds per million pixels.

#include "bfast/Engine.h"
#include "core/Scene.h"

#include <benchmark/benchmark.h>

#include <atomic>
#include <thread>

namespace
{
using namespace bfast;

constexpr int SceneWidth = 1000;

class SceneInMemory
{
public:
  SceneInMemory(SceneKind kind, int rows) : m_Scene(kind, 1)
  {
    const std::ptrdiff_t bands = m_Scene.BandCount();
    const bool cloudy = kind == SceneKind::Cloudy;
    std::vector<float> pixel(bands);
    for (int y = 0; y < rows; ++y)
      for (int x = 0; x < SceneWidth; ++x)
      {
        m_Scene.Fill(x, y, pixel.data());
        if (cloudy)
          m_Integers.insert(m_Integers.end(), pixel.begin(), pixel.end());
        else
          m_Floats.insert(m_Floats.end(), pixel.begin(), pixel.end());
      }
    view = {cloudy ? static_cast<const void*>(m_Integers.data()) : m_Floats.data(),
            cloudy ? SampleType::Int16 : SampleType::Float32, std::ptrdiff_t{rows} * SceneWidth, bands, 1};
  }

  Plan MakePlan(Settings settings) const
  {
    BandEncoding encoding;
    encoding.type = view.type;
    if (m_Scene.Kind() == SceneKind::Cloudy)
    {
      encoding.noData = Scene::CloudyNoData;
      settings.start = settings.start.value_or(Date{2016, 1, 1});
    }
    else
    {
      settings.historyDates = 100;
      settings.h = 0.5;
      settings.horizon = 2;
    }
    return {settings, m_Scene.Axis(), std::vector(m_Scene.BandCount(), encoding)};
  }

  BlockView view;

private:
  Scene m_Scene;
  std::vector<float> m_Floats;
  std::vector<std::int16_t> m_Integers;
};

const SceneInMemory& SceneOf(SceneKind kind)
{
  if (kind == SceneKind::Paper)
  {
    static const SceneInMemory paper(kind, 1000);
    return paper;
  }
  static const SceneInMemory cloudy(kind, 1000);
  return cloudy;
}

void Measure(benchmark::State& state, SceneKind kind, History history, std::ptrdiff_t pixels, bool windows)
{
  const SceneInMemory& scene = SceneOf(kind);
  Settings settings;
  settings.history = history;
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
  {
    constexpr std::ptrdiff_t Step = 2048;
    std::atomic<std::ptrdiff_t> next = 0;
    std::vector<std::thread> threads(std::thread::hardware_concurrency());
    for (std::thread& thread : threads)
      thread = std::thread(
          [&]
          {
            for (std::ptrdiff_t first = 0; (first = next.fetch_add(Step)) < pixels;)
              engine->Run(scene.view.Slice(first, std::min(Step, pixels - first)), results.data() + first * bands);
          });
    for (std::thread& thread : threads)
      thread.join();
  }
  state.counters["s/Mpixel"] = {static_cast<double>(pixels) / 1e6, benchmark::Counter::Flags(benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert)};
  state.SetLabel(engine->Describe());
}

BENCHMARK_CAPTURE(Measure, paper, SceneKind::Paper, History::All, 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, paper_roc, SceneKind::Paper, History::Roc, 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_all, SceneKind::Cloudy, History::All, 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_roc, SceneKind::Cloudy, History::Roc, 1000000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_bp, SceneKind::Cloudy, History::BaiPerron, 50000, false)->UseRealTime();
BENCHMARK_CAPTURE(Measure, cloudy_all_ten_windows, SceneKind::Cloudy, History::All, 1000000, true)->UseRealTime();
} // namespace

BENCHMARK_MAIN();
