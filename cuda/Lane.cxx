#include "Lane.h"

#include "kernels/Kernels.h"

#include <algorithm>

namespace bfast::cuda
{
namespace
{
/** Few pixels are doubtful, and each takes much memory. */
constexpr std::ptrdiff_t PixelsPerRedone = 4;

bool FitsSharedMemory(const RowShape& row, const Options& options)
{
  return static_cast<std::ptrdiff_t>(row.TileBytes()) <= options.mostTileBytes;
}

/** Returns the length of the longest row that shared memory has no room for, in any type and window. */
std::ptrdiff_t LongRowLength(const DevicePlan& plan, const Options& options)
{
  const PlanView& view = plan.OnHost();
  int longest = 0;
  for (int window = 0; window < view.periodCount; ++window)
    for (const SampleType type : {SampleType::Int16, SampleType::Float64})
      if (const RowShape row = plan.RowShapeOf(type, view.periods[window]); !FitsSharedMemory(row, options))
        longest = std::max(longest, row.length);
  return longest;
}

/** The threads past a chunk's last pixel copy what they find there into rows of their own. */
std::ptrdiff_t WholeWarps(std::ptrdiff_t pixels)
{
  return (pixels + WarpSize - 1) / WarpSize * WarpSize;
}

std::ptrdiff_t MostSteps(const PlanView& plan)
{
  const int dates = plan.LongestHistory();
  return plan.history == History::Roc ? dates : LagOf(plan, dates);
}
} // namespace

std::ptrdiff_t Lane::BytesPerPixel(const DevicePlan& plan, const Options& options)
{
  const PlanView& view = plan.OnHost();
  const std::ptrdiff_t words = LongRowLength(plan, options) + MostSteps(view) + view.resultBandCount + 2;
  return HostChunk::SampleBytes(plan, 1) + Redoer::BytesPerPixel(view) / PixelsPerRedone +
         static_cast<std::ptrdiff_t>(words * sizeof(float) + sizeof(Tally) + sizeof(Doubt));
}

std::ptrdiff_t Lane::RedoBatchPixels(std::ptrdiff_t capacity)
{
  return (capacity + PixelsPerRedone - 1) / PixelsPerRedone;
}

Lane::Lane(const DevicePlan& plan, std::ptrdiff_t capacity, const Options& options)
  : m_Plan(plan), m_Options(options), m_Host(plan, capacity), m_DoubtCount(AllocatePinned<int>(1)),
    m_Redoer(plan.OnHost(), RedoBatchPixels(capacity), m_Stream.Get()),
    m_Samples(m_Memory.Reserve<std::byte>(HostChunk::SampleBytes(plan, WholeWarps(capacity)))),
    m_Mask(m_Memory.Reserve<std::uint8_t>(capacity)), m_Begins(m_Memory.Reserve<int>(capacity)),
    m_LongRows(m_Memory.Reserve<std::uint32_t>(WholeWarps(capacity) * LongRowLength(plan, options)))
{
  const PlanView& view = plan.OnHost();
  m_Chunk.stride = capacity;
  m_Chunk.steps = m_Memory.Reserve<float>(capacity * MostSteps(view));
  m_Chunk.historyBegins = m_Begins;
  // The errors of a fit in single precision would stay in a state, and decide later breaks.
  m_Chunk.doubtsAll = options.doubtsAll || view.state != nullptr;
  m_Chunk.tallies = m_Memory.Reserve<Tally>(capacity);
  m_Chunk.doubts = m_Memory.Reserve<Doubt>(capacity);
  m_Chunk.doubtCount = m_Memory.Reserve<int>(1);
  m_Chunk.results = m_Memory.Reserve<float>(capacity * view.resultBandCount);
}

std::int64_t Lane::Compute()
try
{
  // The current device is each thread's own.
  Check(cudaSetDevice(m_Options.device), "to select the device");
  m_PhaseStart = std::chrono::steady_clock::now();
  Send();
  Charge(&PhaseSeconds::transfer);
  std::int64_t redone = 0;
  for (int window = 0; window < m_Chunk.plan.periodCount; ++window)
    redone += ComputeWindow(window);
  m_Stream.QueueCopy(m_Host.Results(), m_Chunk.results, m_Chunk.block.pixelCount * m_Chunk.plan.resultBandCount,
                     cudaMemcpyDeviceToHost);
  m_Stream.Wait(); // for the results
  Charge(&PhaseSeconds::transfer);
  return redone;
}
catch (...)
{
  m_Stream.Drain();
  throw;
}

void Lane::Send()
{
  const BlockView host = m_Host.View();
  m_Plan.Describe(m_Host.GetInterleaving(), m_Chunk);
  m_Chunk.block = host;
  m_Chunk.block.samples = m_Samples;

  const std::ptrdiff_t size = SizeOf(host.type);
  const int bands = m_Plan.PackingFor(m_Host.GetInterleaving()).BandCount();
  const std::ptrdiff_t pitch = host.bandStride * size;
  if (host.pixelCount < host.bandStride)
    Check(cudaMemcpy2DAsync(m_Samples, pitch, host.samples, pitch, host.pixelCount * size, bands,
                            cudaMemcpyHostToDevice, m_Stream.Get()),
          "to copy");
  else
    m_Stream.QueueCopy(m_Samples, static_cast<const std::byte*>(host.samples), host.pixelCount * bands * size,
                       cudaMemcpyHostToDevice);
  if (host.mask != nullptr)
  {
    m_Stream.QueueCopy(m_Mask, host.mask, host.pixelCount, cudaMemcpyHostToDevice);
    m_Chunk.block.mask = m_Mask;
  }
}

/** A window at a time, as what a pixel enters for one depends on the redone ones before it. */
int Lane::ComputeWindow(int window)
{
  m_Chunk.window = window;
  m_Chunk.period = m_Plan.OnHost().periods[window];
  m_Chunk.row = m_Plan.RowShapeOf(m_Chunk.block.type, m_Chunk.period);
  m_Chunk.longRows = FitsSharedMemory(m_Chunk.row, m_Options) ? nullptr : m_LongRows;
  if (m_Chunk.plan.history == History::BaiPerron)
    m_Stream.QueueCopy(m_Begins, m_Host.HistoryBegins(window), m_Chunk.block.pixelCount, cudaMemcpyHostToDevice);
  Check(cudaMemsetAsync(m_Chunk.doubtCount, 0, sizeof(int), m_Stream.Get()), "to clear memory");
  Check(LaunchFused(m_Chunk, m_Stream.Get()), "to launch a kernel");
  // cuBLAS must be told the size of its products. The other lanes keep the device busy meanwhile.
  m_Stream.QueueCopy(m_DoubtCount.get(), m_Chunk.doubtCount, 1, cudaMemcpyDeviceToHost);
  m_Stream.Wait();
  Charge(&PhaseSeconds::fused);

  const int doubtCount = *m_DoubtCount;
  m_Redoer.Queue(m_Chunk, doubtCount);
  Charge(&PhaseSeconds::redo);
  return doubtCount;
}

void Lane::Charge(double PhaseSeconds::*phase)
{
  if (m_Options.phases == nullptr)
    return;
  m_Stream.Wait();
  const auto now = std::chrono::steady_clock::now();
  m_Options.phases->*phase += std::chrono::duration<double>(now - m_PhaseStart).count();
  m_PhaseStart = now;
}
} // namespace bfast::cuda
