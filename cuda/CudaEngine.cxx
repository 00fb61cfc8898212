#include "CudaEngine.h"

#include <algorithm>
#include <iomanip>

namespace bfast::cuda
{
namespace
{
/** Makes it this thread's device, and describes it. */
std::string SelectDevice(int device)
{
  Check(cudaSetDevice(device), "to select the device");
  cudaDeviceProp properties{};
  Check(cudaGetDeviceProperties(&properties, device), "to describe the device");
  return Concatenate("cuda (device ", device, ", ", properties.name, ')');
}

std::ptrdiff_t ChooseChunkPixels(const DevicePlan& plan, const Options& options)
{
  std::size_t free = 0;
  std::size_t total = 0;
  Check(cudaMemGetInfo(&free, &total), "to measure the free memory");
  // Half is left for cuBLAS, the kernels' local memory and other programs.
  const auto affordable =
      static_cast<std::ptrdiff_t>(free / 2) / (options.laneCount * Lane::BytesPerPixel(plan, options));
  if (affordable < 1)
    Fail("CUDA device ", options.device, " is out of memory: ", free, " bytes are free.");
  const std::ptrdiff_t pixels = std::min({options.mostChunkPixels, HostChunk::MostPixels(plan), affordable});
  return pixels < WarpSize ? pixels : pixels / WarpSize * WarpSize;
}
} // namespace

int FindDevice(const EngineChoice& choice)
{
  int count = 0;
  Check(cudaGetDeviceCount(&count), "to find a GPU");
  if (count == 0 || (choice.cudaDevice >= count && !choice.wrapDevice))
    Fail("engine.cuda.device is ", choice.cudaDevice, ", but CUDA finds ", count, " devices, numbered from 0.");
  return choice.cudaDevice % count;
}

CudaEngine::CudaEngine(const Plan& plan, const Options& options)
  : m_Device(options.device), m_Description(SelectDevice(m_Device)), m_Plan(plan),
    m_ChunkPixels(ChooseChunkPixels(m_Plan, options)), m_Lanes(m_Plan, m_ChunkPixels, options)
{
}

CudaEngine::~CudaEngine()
{
  CheckQuietly(cudaSetDevice(m_Device), "to select the device");
}

void CudaEngine::Run(const BlockView& block, float* results) const
{
  const std::unique_ptr<BlockQueue> queue = OpenQueue();
  queue->Add(block, results, [] {});
  queue->Finish();
}

std::unique_ptr<BlockQueue> CudaEngine::OpenQueue() const
{
  return std::make_unique<ChunkQueue>(m_Plan.OnHost(), m_Lanes, m_Counts);
}

std::string CudaEngine::TakeReport() const
{
  if (m_Counts.pixels == 0)
    return {};
  const double share = RedoneShare();
  const std::int64_t redone = m_Counts.redone.exchange(0);
  return Concatenate("The GPU redid ", redone, " of ", m_Counts.pixels.exchange(0),
                     m_Plan.OnHost().periodCount > 1 ? " windows of" : "", " pixels in double precision (", std::fixed,
                     std::setprecision(2), 100 * share, "%)");
}
} // namespace bfast::cuda
