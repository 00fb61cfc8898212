#include "core/engine/EngineRace.h"

#include "bfast/Error.h"

#include <atomic>
#include <chrono>
#include <cmath>
#include <future>

namespace bfast
{
namespace
{
/** A GPU takes dozens of chunks in this time, so that filling its lanes and draining them count for little. */
constexpr double RaceSeconds = 0.1;
/** An engine's first blocks pay for its working memory, and on a GPU for loading the kernels and raising the clock. */
constexpr double WarmUpSeconds = 0.05;

/** Feeds the sample to the engine on all threads, for at least so long. */
double PixelsPerSecond(const Engine& engine, const Plan& plan, const BlockView& sample, int threads, const Clock& clock,
                       double least)
{
  std::atomic<std::int64_t> pixels = 0;
  const std::unique_ptr<BlockQueue> queue = engine.OpenQueue();
  const double start = clock();
  const auto feed = [&]
  {
    do
    {
      const auto results = std::make_shared<std::vector<float>>(sample.pixelCount * plan.ResultBandNames().size());
      queue->Add(sample, results->data(), [&pixels, &sample, results] { pixels += sample.pixelCount; });
    } while (clock() - start < least);
  };
  // Where the system allows no more threads, the rest of these run on this one.
  std::vector<std::future<void>> helpers;
  for (int helper = 1; helper < threads; ++helper)
    helpers.push_back(std::async(std::launch::async | std::launch::deferred, feed));
  feed();
  for (std::future<void>& helper : helpers)
    helper.get();
  queue->Finish();
  const double seconds = clock() - start;
  // The sample is no part of the run.
  engine.TakeReport();
  return static_cast<double>(pixels) / seconds;
}
} // namespace

double SteadySeconds()
{
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

ChosenEngine RaceEngines(std::unique_ptr<Engine> cpu, std::unique_ptr<Engine> gpu, const Plan& plan,
                         const BlockView& sample, int threads, const Clock& clock)
{
  const auto warmRate = [&](const Engine& engine)
  {
    PixelsPerSecond(engine, plan, sample, threads, clock, WarmUpSeconds);
    return PixelsPerSecond(engine, plan, sample, threads, clock, RaceSeconds);
  };
  const double cpuRate = warmRate(*cpu);
  const double gpuRate = warmRate(*gpu);
  return {gpuRate > cpuRate ? std::move(gpu) : std::move(cpu),
          Concatenate("a sample ran at ", std::llround(cpuRate), " pixels/s on the CPU and ", std::llround(gpuRate),
                      " on the GPU"),
          ""};
}
} // namespace bfast
