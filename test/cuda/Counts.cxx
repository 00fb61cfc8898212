// What the CUDA engine asks of a device for each pixel of the benchmark's scenes, counted on nvcc's PTX.
// With --check, it fails where a scene exceeds its budget. docs/gpu.md explains the counts.

#include "CudaEngine.h"
#include "bench/SceneInMemory.h"
#include "standin/StandIn.h"

#include <cstdio>

namespace
{
using namespace bfast;

struct PerPixel
{
  double fp64, slots, deviceBytes, sharedBytes;
};

bool Count(const char* name, SceneKind kind, const Settings& settings, const PerPixel& budget,
           cuda::Options options = {})
{
  // Enough for one full chunk, across many of the scene's patches.
  constexpr int Rows = 28;
  const bench::SceneInMemory scene(kind, Rows);
  const Plan plan = scene.MakePlan(settings);
  standin::Reset();
  standin::GetDevice().memory = std::size_t{4} << 30;
  options.laneCount = 1;
  const cuda::CudaEngine engine(plan, options);
  const BlockView chunk = scene.view.Slice(0, std::min(engine.ChunkPixels(), scene.view.pixelCount));
  std::vector<float> results(chunk.pixelCount * FixedBandCount);
  engine.Run(chunk, results.data());

  const ptx::Counts& counts = standin::GetDevice().counts;
  const auto perPixel = [&](std::int64_t count) { return static_cast<double>(count) / chunk.pixelCount; };
  const PerPixel found{perPixel(counts.fp64Slots), perPixel(counts.slots), perPixel(counts.deviceBytes),
                       static_cast<double>(standin::GetDevice().launches.at(0).sharedBytes) / cuda::WarpSize};
  std::printf("%s fp64 %.0f slots %.0f device_bytes %.0f shared_bytes %.0f redo %.2f%%\n", name, found.fp64,
              found.slots, found.deviceBytes, found.sharedBytes, 100 * engine.RedoneShare());
  return found.fp64 <= budget.fp64 && found.slots <= budget.slots && found.deviceBytes <= budget.deviceBytes &&
         found.sharedBytes <= budget.sharedBytes;
}
} // namespace

int main(int argc, char** argv)
try
{
  bool within = Count("paper", SceneKind::Paper, bench::WithHistory(History::All), {800, 50000, 2500, 450});
  within = Count("cloudy_all", SceneKind::Cloudy, bench::WithHistory(History::All), {800, 50000, 2000, 450}) && within;
  within = Count("cloudy_roc", SceneKind::Cloudy, bench::WithHistory(History::Roc), {6000, 90000, 3000, 450}) && within;
  within = Count("cloudy_alerts", SceneKind::Cloudy, Settings::ForAlerts(), {800, 50000, 2000, 450}) && within;
  if (argc < 2)
  {
    // Without a tile in shared memory, a multiprocessor would hold more warps. This shows at what price.
    cuda::Options untiled;
    untiled.mostTileBytes = 0;
    Count("cloudy_all_untiled", SceneKind::Cloudy, bench::WithHistory(History::All), {}, untiled);
    Count("cloudy_roc_untiled", SceneKind::Cloudy, bench::WithHistory(History::Roc), {}, untiled);
  }
  return within || argc < 2 || std::string(argv[1]) != "--check" ? 0 : 1;
}
catch (const std::exception& fault)
{
  std::fprintf(stderr, "%s\n", fault.what());
  return 1;
}
