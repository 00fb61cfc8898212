#include "CudaEngine.h"

#include "Lane.h"
#include "core/CudaEntry.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>

namespace bfast::cuda
{
namespace
{
/** Two lanes that take a block's chunks in turn. */
class Pipeline
{
public:
  Pipeline(const DevicePlan& plan, std::ptrdiff_t capacity, PhaseSeconds* phases)
    : m_Lanes{Lane(plan, capacity, phases), Lane(plan, capacity, phases)}, m_BandCount(plan.View().resultBandCount)
  {
  }

  void Run(const BlockView& block, float* results)
  {
    const std::lock_guard lock(m_Mutex);
    const std::ptrdiff_t size = m_Lanes[0].CapacityFor(block.type);
    const std::ptrdiff_t count = (block.pixelCount + size - 1) / size;
    try
    {
      // While the device computes one chunk, the host collects the one before and sends the one after.
      for (std::ptrdiff_t chunk = -1; chunk <= count; ++chunk)
      {
        if (chunk >= 0 && chunk < count)
          LaneOf(chunk).Compute();
        if (chunk >= 1)
          LaneOf(chunk - 1).Collect(results + (chunk - 1) * size * m_BandCount);
        if (const std::ptrdiff_t next = (chunk + 1) * size; next < block.pixelCount)
          LaneOf(chunk + 1).Send(block.Slice(next, std::min(size, block.pixelCount - next)));
      }
    }
    catch (...)
    {
      for (Lane& lane : m_Lanes)
        lane.Abandon();
      throw;
    }
  }

private:
  Lane& LaneOf(std::ptrdiff_t chunk) { return m_Lanes.at(chunk % 2); }

  std::array<Lane, 2> m_Lanes;
  std::ptrdiff_t m_BandCount;
  std::mutex m_Mutex;
};

class CudaEngine final : public Engine
{
public:
  CudaEngine(const Plan& plan, const Options& options) : m_Device(options.device), m_Plan(plan)
  {
    cudaDeviceProp properties{};
    Check(cudaGetDeviceProperties(&properties, m_Device), "to describe the device");
    m_Name = properties.name;

    std::size_t free = 0;
    std::size_t total = 0;
    Check(cudaMemGetInfo(&free, &total), "to measure the free memory");
    // Half is left for cuBLAS, the kernels' local memory and other programs.
    const std::ptrdiff_t pixelBytes = 2 * PipelineCount * Lane::BytesPerPixel(plan.View());
    m_Capacity =
        Lane::RoundCapacity(std::min(options.mostChunkPixels, static_cast<std::ptrdiff_t>(free / 2) / pixelBytes));
    if (m_Capacity < 1)
      Fail("CUDA device ", m_Device, " is out of memory: ", free, " bytes are free.");
    for (std::unique_ptr<Pipeline>& pipeline : m_Pipelines)
      pipeline = std::make_unique<Pipeline>(m_Plan, m_Capacity, options.phases);
  }

  ~CudaEngine() override { CheckQuietly(cudaSetDevice(m_Device), "to select the device"); }

  void Run(const BlockView& block, float* results) const override
  {
    // The current device is each thread's own.
    Check(cudaSetDevice(m_Device), "to select the device");
    m_Pipelines.at(m_Calls++ % PipelineCount)->Run(block, results);
  }

  std::string Describe() const override { return Concatenate("cuda (device ", m_Device, ", ", m_Name, ')'); }
  std::ptrdiff_t PreferredPixelCount() const override { return 2 * m_Capacity; }

private:
  /** Two threads pack at once; one alone would not keep the bus busy. */
  static constexpr std::ptrdiff_t PipelineCount = 2;

  int m_Device;
  DevicePlan m_Plan;
  std::string m_Name;
  std::ptrdiff_t m_Capacity = 0;
  std::array<std::unique_ptr<Pipeline>, PipelineCount> m_Pipelines;
  mutable std::atomic<std::size_t> m_Calls = 0;
};
} // namespace

int FindDevice(const EngineChoice& choice)
{
  int count = 0;
  Check(cudaGetDeviceCount(&count), "to find a GPU");
  if (count == 0 || (choice.cudaDevice >= count && !choice.wrapDevice))
    Fail("engine.cuda.device is ", choice.cudaDevice, ", but CUDA finds ", count, " devices, numbered from 0.");
  return choice.cudaDevice % count;
}

std::unique_ptr<Engine> MakeCudaEngine(const Plan& plan, const Options& options)
{
  Check(cudaSetDevice(options.device), "to select the device");
  return std::make_unique<CudaEngine>(plan, options);
}
} // namespace bfast::cuda

bfast::Engine* BFASTMakeCudaEngine(const bfast::Plan& plan, const bfast::EngineChoice& choice)
{
  bfast::cuda::Options options;
  options.device = bfast::cuda::FindDevice(choice);
  bfast::cuda::CheckAgainstHost(plan.GetSettings(), options.device);
  return bfast::cuda::MakeCudaEngine(plan, options).release();
}
