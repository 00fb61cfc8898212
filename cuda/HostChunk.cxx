#include "HostChunk.h"

#include "core/methods/BaiPerron.h"

#include <algorithm>
#include <utility>

namespace bfast::cuda
{
namespace
{
/** Pinned memory counts towards the process's. */
constexpr std::ptrdiff_t MostPinnedBytes = 16 << 20;
} // namespace

std::ptrdiff_t HostChunk::BeginsPerPixel(const PlanView& plan)
{
  return plan.history == History::BaiPerron ? plan.periodCount : 0;
}

std::ptrdiff_t HostChunk::MostPixels(const DevicePlan& plan)
{
  const PlanView& view = plan.OnHost();
  return MostPinnedBytes / (plan.MostBandsSent() * SizeOf(view.sampleType) + BeginsPerPixel(view) * sizeof(int));
}

std::ptrdiff_t HostChunk::SampleBytes(const DevicePlan& plan, std::ptrdiff_t pixels)
{
  return std::min(MostPinnedBytes, pixels * plan.MostBandsSent() * SizeOf(SampleType::Float64));
}

HostChunk::HostChunk(const DevicePlan& plan, std::ptrdiff_t mostPixels)
  : m_Plan(plan), m_MostPixels(mostPixels), m_Samples(AllocatePinned<std::byte>(SampleBytes(plan, mostPixels))),
    m_Mask(AllocatePinned<std::uint8_t>(mostPixels)),
    m_Begins(AllocatePinned<int>(mostPixels * BeginsPerPixel(plan.OnHost()))),
    m_Results(AllocatePinned<float>(mostPixels * plan.OnHost().resultBandCount))
{
}

void HostChunk::Start(const BlockView& block)
{
  m_Type = block.type;
  m_Interleaving = InterleavingOf(block);
  const std::ptrdiff_t pixelBytes = m_Plan.PackingFor(m_Interleaving).BandCount() * SizeOf(m_Type);
  m_Capacity = std::min(m_MostPixels, MostPinnedBytes / pixelBytes / WarpSize * WarpSize);
  m_Count = 0;
  m_Masked = false;
}

bool HostChunk::Takes(const BlockView& block) const
{
  return block.type == m_Type && InterleavingOf(block) == m_Interleaving;
}

std::ptrdiff_t HostChunk::Reserve(std::ptrdiff_t count, bool masked)
{
  m_Masked = m_Masked || masked;
  return std::exchange(m_Count, m_Count + count);
}

void HostChunk::Fill(std::ptrdiff_t first, const BlockView& block) const
{
  m_Plan.PackingFor(m_Interleaving).Copy(block, m_Samples.get(), m_Capacity, first);
  if (block.mask != nullptr)
    std::copy_n(block.mask, block.pixelCount, m_Mask.get() + first);
  else
    std::fill_n(m_Mask.get() + first, block.pixelCount, 1);
  if (m_Begins)
    SelectHistories(first, block);
}

void HostChunk::SelectHistories(std::ptrdiff_t first, const BlockView& block) const
{
  const PlanView& plan = m_Plan.OnHost();
  std::vector<double> series(plan.observationCount);
  Segmenter segmenter(plan);
  for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel)
  {
    LoadSeries(plan, block, pixel, {series.data(), 1});
    for (int window = 0; window < plan.periodCount; ++window)
      m_Begins.get()[window * m_Capacity + first + pixel] =
          segmenter.SelectHistory({series.data(), 1}, plan.periods[window].begin);
  }
}

BlockView HostChunk::View() const
{
  BlockView view = m_Plan.PackingFor(m_Interleaving).View(m_Samples.get(), m_Type, m_Capacity);
  view.pixelCount = m_Count;
  view.mask = m_Masked ? m_Mask.get() : nullptr;
  return view;
}
} // namespace bfast::cuda
