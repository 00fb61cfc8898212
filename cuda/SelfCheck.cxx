#include "CudaEngine.h"

#include "bfast/Error.h"
#include "core/Scene.h"

#include <cmath>

namespace bfast::cuda
{
namespace
{
/** Three chunks, the last of them short. */
constexpr std::ptrdiff_t ChunkPixels = 40;
constexpr int PixelCount = 100;

void CheckScene(SceneKind kind, Settings settings, int device)
{
  const Scene scene(kind, 1);
  const std::ptrdiff_t bandCount = scene.BandCount();
  std::vector<float> values(PixelCount * bandCount);
  for (int pixel = 0; pixel < PixelCount; ++pixel)
    scene.Fill(31 * pixel, 17 * pixel, &values[pixel * bandCount]);
  const BlockView block{values.data(), SampleType::Float32, PixelCount, bandCount, 1};

  settings.historyDates = 2 * bandCount / 3;
  settings.layers = {Layer::Sigma, Layer::HistoryCount};
  const Plan plan(settings, scene.Axis(), std::vector(bandCount, BandEncoding{block.type, Scene::CloudyNoData}));
  const std::vector<std::string>& names = plan.ResultBandNames();
  std::vector<float> expected(PixelCount * names.size());
  std::vector<float> actual(expected.size());
  MakeReferenceEngine(plan)->Run(block, expected.data());
  MakeCudaEngine(plan, {device, ChunkPixels})->Run(block, actual.data());

  for (std::size_t i = 0; i < expected.size(); ++i)
  {
    const std::size_t band = i % names.size();
    const float sigma = expected[i - band + FixedBandCount];
    const float tolerance =
        band == MagnitudeBand || band == FixedBandCount ? 1e-4F * (std::abs(expected[i]) + sigma) : 0;
    if (!(std::abs(actual[i] - expected[i]) <= tolerance) && !(std::isnan(actual[i]) && std::isnan(expected[i])))
      Fail("The CUDA engine failed its self-check on device ", device, ": ", names[band], " of a built-in series is ",
           actual[i], " there and ", expected[i], " on the host. Use -engine cpu.");
  }
}
} // namespace

void CheckAgainstHost(const Settings& settings, int device)
{
  // The user's model picks the kernels. Gaps with ROC and complete series then take both ways through them.
  Settings model;
  model.order = settings.order;
  model.trend = settings.trend;
  model.process = settings.process;
  CheckScene(SceneKind::Cloudy, model, device);
  model.history = History::All;
  CheckScene(SceneKind::Paper, model, device);
}
} // namespace bfast::cuda
