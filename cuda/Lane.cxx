#include "Lane.h"

#include "Pack.h"
#include "core/BaiPerron.h"

#include <algorithm>

namespace bfast::cuda
{
namespace
{
/** cuBLAS picks its kernel, and so its rounding, by the shape. Every product therefore has this many rows, whatever
 * the chunk: a pixel's result must not depend on how the image is split. */
constexpr std::ptrdiff_t PanelPixels = 8192;
/** Pinned memory counts towards the process's. */
constexpr std::ptrdiff_t MostInputBytes = 16 << 20;

std::ptrdiff_t BeginColumns(const PlanView& plan)
{
  return plan.history == History::BaiPerron ? plan.periodCount : 0;
}
} // namespace

std::ptrdiff_t Lane::BytesPerPixel(const PlanView& plan)
{
  const std::ptrdiff_t doubles =
      plan.sourceCount + 3L * plan.observationCount + plan.productCount + 2L * plan.termCount;
  return static_cast<std::ptrdiff_t>(doubles * sizeof(double) + BeginColumns(plan) * sizeof(int) + sizeof(PixelState) +
                                     plan.resultBandCount * sizeof(float) + 1);
}

std::ptrdiff_t Lane::RoundCapacity(std::ptrdiff_t pixels)
{
  return pixels < PanelPixels ? pixels : pixels / PanelPixels * PanelPixels;
}

template <class T>
T* Lane::Reserve(std::ptrdiff_t count)
{
  return reinterpret_cast<T*>(m_Memory.emplace_back(AllocateOnDevice<std::byte>(count * sizeof(T))).get());
}

Lane::Lane(const DevicePlan& plan, std::ptrdiff_t capacity, PhaseSeconds* phases)
  : m_Plan(plan), m_Capacity(capacity),
    m_InputBytes(std::min(MostInputBytes, capacity * plan.View().sourceCount * SizeOf(SampleType::Float64))),
    m_Phases(phases), m_Stream(MakeStream()), m_Blas(MakeBlas(m_Stream.get())),
    m_HostInput(AllocatePinned<std::byte>(m_InputBytes)), m_HostMask(AllocatePinned<std::uint8_t>(capacity)),
    m_HostBegins(AllocatePinned<int>(capacity * BeginColumns(plan.View()))), m_HostNeeds(AllocatePinned<Needs>(1)),
    m_HostResults(AllocatePinned<float>(capacity * plan.View().resultBandCount))
{
  const PlanView& view = plan.View();
  m_Input = Reserve<std::byte>(m_InputBytes);
  m_Mask = Reserve<std::uint8_t>(capacity);
  m_Chunk.historyBegins = m_Begins = Reserve<int>(capacity * BeginColumns(view));
  m_Chunk.plan = view;
  m_Chunk.stride = capacity;
  m_Chunk.hasSharedInverse = plan.SharedInverse(0) != nullptr;
  m_Chunk.series = Reserve<double>(capacity * view.observationCount);
  m_Chunk.work = Reserve<double>(capacity * view.observationCount);
  m_Chunk.weights = Reserve<double>(capacity * view.observationCount);
  m_Chunk.sums = Reserve<double>(capacity * view.productCount);
  m_Chunk.coefficients = Reserve<double>(capacity * view.termCount);
  m_Chunk.sharedCoefficients = Reserve<double>(capacity * view.termCount);
  m_Chunk.states = Reserve<PixelState>(capacity);
  m_Chunk.needs = Reserve<Needs>(1);
  m_Chunk.results = Reserve<float>(capacity * view.resultBandCount);
}

Lane::~Lane()
{
  Abandon();
}

void Lane::Abandon() noexcept
{
  CheckQuietly(cudaStreamSynchronize(m_Stream.get()), "while finishing");
}

std::ptrdiff_t Lane::CapacityFor(SampleType type) const
{
  return RoundCapacity(std::min(m_Capacity, m_InputBytes / (m_Plan.View().sourceCount * SizeOf(type))));
}

void Lane::Send(const BlockView& block)
{
  m_PhaseStart = std::chrono::steady_clock::now();
  const std::vector<int>& bands = m_Plan.OnHost().UsedBands();
  m_Chunk.block = Pack(block, bands, m_HostInput.get());
  m_Chunk.block.samples = m_Input;
  QueueCopy(m_Input, m_HostInput.get(), block.pixelCount * m_Chunk.plan.sourceCount * SizeOf(block.type),
            cudaMemcpyHostToDevice, m_Stream.get());
  if (block.mask != nullptr)
  {
    std::copy_n(block.mask, block.pixelCount, m_HostMask.get());
    QueueCopy(m_Mask, m_HostMask.get(), block.pixelCount, cudaMemcpyHostToDevice, m_Stream.get());
    m_Chunk.block.mask = m_Mask;
  }
  Charge(&PhaseSeconds::transfer);

  if (m_Chunk.plan.history == History::BaiPerron)
    SendHistoryBegins(block);
  Check(cudaMemsetAsync(m_Chunk.needs, 0, sizeof(Needs), m_Stream.get()), "to clear memory");
  Queue(Kernel::Load);
  QueueCopy(m_HostNeeds.get(), m_Chunk.needs, 1, cudaMemcpyDeviceToHost, m_Stream.get());
  Charge(&PhaseSeconds::model);
}

void Lane::SendHistoryBegins(const BlockView& block)
{
  const PlanView& plan = m_Plan.OnHost().View();
  std::vector<double> series(plan.observationCount);
  for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel)
  {
    LoadSeries(plan, block, pixel, {series.data(), 1});
    for (int window = 0; window < plan.periodCount; ++window)
      m_Chunk.RowOf(m_HostBegins.get(), pixel)[window] =
          SelectByBaiPerron(plan, {series.data(), 1}, plan.periods[window].begin);
  }
  QueueCopy(m_Begins, m_HostBegins.get(), m_Capacity * plan.periodCount, cudaMemcpyHostToDevice, m_Stream.get());
}

void Lane::Compute()
{
  m_PhaseStart = std::chrono::steady_clock::now();
  // Double precision is scarce on most GPUs, so it is worth a wait to learn which products no pixel needs.
  Wait();
  const Needs needs = *m_HostNeeds;
  for (m_Chunk.window = 0; m_Chunk.window < m_Chunk.plan.periodCount; ++m_Chunk.window)
    ComputeWindow(needs);
  QueueCopy(m_HostResults.get(), m_Chunk.results, m_Chunk.block.pixelCount * m_Chunk.plan.resultBandCount,
            cudaMemcpyDeviceToHost, m_Stream.get());
  Charge(&PhaseSeconds::transfer);
}

/** Algorithm 2 of von Mehren et al. Pixels with gaps get their own normal equations from two further products. */
void Lane::ComputeWindow(const Needs& needs)
{
  const PlanView& plan = m_Chunk.plan;
  const Period& period = m_Plan.OnHost().View().periods[m_Chunk.window];
  const std::ptrdiff_t first = plan.historyBegin;
  const int historyCount = period.begin - plan.historyBegin;
  double* work = m_Chunk.work + first * m_Capacity;

  Queue(Kernel::Prepare);
  if (needs.sharedInverse != 0)
    Multiply(work, m_Plan.SharedInverse(m_Chunk.window), historyCount, plan.termCount, false,
             m_Chunk.sharedCoefficients);
  if (needs.ownEquations != 0)
  {
    Multiply(work, plan.Regressors(plan.historyBegin), historyCount, plan.termCount, false, m_Chunk.coefficients);
    Multiply(m_Chunk.weights + first * m_Capacity, plan.products + first * plan.productCount, historyCount,
             plan.productCount, false, m_Chunk.sums);
  }
  Queue(Kernel::Solve);
  Charge(&PhaseSeconds::model);
  Multiply(m_Chunk.coefficients, plan.Regressors(plan.historyBegin), period.end - plan.historyBegin, plan.termCount,
           true, work);
  Charge(&PhaseSeconds::predictions);
  Queue(Kernel::Test);
  Charge(&PhaseSeconds::processAndBreaks);
}

void Lane::Collect(float* results)
{
  Wait(); // for the results
  std::copy_n(m_HostResults.get(), m_Chunk.block.pixelCount * m_Chunk.plan.resultBandCount, results);
}

void Lane::Queue(Kernel kernel)
{
  Check(Launch(kernel, m_Chunk, m_Stream.get()), "to launch a kernel");
}

void Lane::Multiply(const double* matrix, const double* table, int rows, int columns, bool transposed, double* product)
{
  // A table's rows are cuBLAS's columns. Rows past the last pixel hold leftovers, and affect only themselves.
  const double one = 1;
  const double zero = 0;
  const auto panel = static_cast<int>(std::min(PanelPixels, m_Capacity));
  const auto leading = static_cast<int>(m_Capacity);
  const int tableLeading = columns;
  for (std::ptrdiff_t pixel = 0; pixel < m_Chunk.block.pixelCount; pixel += panel)
    Check(cublasDgemm(m_Blas.get(), CUBLAS_OP_N, transposed ? CUBLAS_OP_N : CUBLAS_OP_T, panel,
                      transposed ? rows : columns, transposed ? columns : rows, &one, matrix + pixel, leading, table,
                      tableLeading, &zero, product + pixel, leading),
          "to multiply");
}

void Lane::Wait()
{
  Check(cudaStreamSynchronize(m_Stream.get()), "in a kernel or a copy");
}

void Lane::Charge(double PhaseSeconds::*phase)
{
  if (m_Phases == nullptr)
    return;
  Wait();
  const auto now = std::chrono::steady_clock::now();
  m_Phases->*phase += std::chrono::duration<double>(now - m_PhaseStart).count();
  m_PhaseStart = now;
}
} // namespace bfast::cuda
