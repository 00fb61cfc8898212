// The engine's phases on a GPU, the whole with copies and kernels overlapped, and the CPU engine on all cores.

#include "CudaEngine.h"
#include "SceneInMemory.h"

#include <chrono>
#include <cstdio>

namespace
{
using namespace bfast;

void Measure(const char* name, SceneKind kind, const Settings& settings, int device)
{
  const bench::SceneInMemory& scene = bench::SceneOf(kind);
  const Plan plan = scene.MakePlan(settings);
  std::vector<float> results(scene.view.pixelCount * FixedBandCount);
  const auto secondsOf = [&](const Engine& engine)
  {
    bench::RunOnAllCores(engine, scene.view, FixedBandCount, results.data());
    const auto start = std::chrono::steady_clock::now();
    bench::RunOnAllCores(engine, scene.view, FixedBandCount, results.data());
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };

  cuda::Options options;
  options.device = device;
  const double overlapped = secondsOf(cuda::CudaEngine(plan, options));
  cuda::PhaseSeconds phases;
  options.phases = &phases;
  options.laneCount = 1;
  cuda::CudaEngine(plan, options).Run(scene.view, results.data());
  std::printf("| %s | %.3f | %.3f | %.3f | %.3f | %.3f |\n", name, phases.transfer, phases.fused, phases.redo,
              overlapped, secondsOf(*MakeCpuEngine(plan)));
}
} // namespace

int main()
try
{
  const int device = cuda::FindDevice({});
  std::printf("Seconds per million pixels.\n| Scene | Transfer | Fused kernel | Redo | GPU, overlapped | CPU |\n"
              "|---|---|---|---|---|---|\n");
  Measure("paper", SceneKind::Paper, bench::WithHistory(History::All), device);
  Measure("cloudy, all", SceneKind::Cloudy, bench::WithHistory(History::All), device);
  Measure("cloudy, roc", SceneKind::Cloudy, bench::WithHistory(History::Roc), device);
  Measure("cloudy, alerts", SceneKind::Cloudy, Settings::ForAlerts(), device);
  return 0;
}
catch (const std::exception& fault)
{
  std::fprintf(stderr, "%s\n", fault.what());
  return 1;
}
