#include "Packing.h"

#include <algorithm>
#include <cstring>

namespace bfast::cuda
{
Packing::Packing(const std::vector<int>& usedBands, Interleaving interleaving) : m_Interleaving(interleaving)
{
  // Within a pixel, copying and sending a few bands in vain is quicker than another call of memcpy.
  const int mostSkipped = interleaving == Interleaving::ByPixel ? 16 : 0;
  for (const int band : usedBands)
  {
    if (m_Runs.empty() || band - m_Runs.back().firstBand - m_Runs.back().count > mostSkipped)
      m_Runs.push_back({band, 0, m_BandCount});
    Run& run = m_Runs.back();
    run.count = band + 1 - run.firstBand;
    m_BandCount = run.place + run.count;
  }
}

int Packing::PlaceOf(int band) const
{
  const auto isBefore = [=](const Run& run) { return run.firstBand + run.count <= band; };
  const Run& run = *std::partition_point(m_Runs.begin(), m_Runs.end(), isBefore);
  return run.place + band - run.firstBand;
}

BlockView Packing::View(const void* samples, SampleType type, std::ptrdiff_t capacity) const
{
  if (m_Interleaving == Interleaving::ByPixel)
    return {samples, type, capacity, m_BandCount, 1};
  return {samples, type, capacity, 1, capacity};
}

void Packing::Copy(const BlockView& block, std::byte* samples, std::ptrdiff_t capacity, std::ptrdiff_t firstPixel) const
{
  const BlockView packed = View(samples, block.type, capacity);
  const std::ptrdiff_t size = SizeOf(block.type);
  const auto copy = [&](std::ptrdiff_t pixel, int band, int place, std::ptrdiff_t count)
  {
    std::memcpy(samples + ((firstPixel + pixel) * packed.pixelStride + place * packed.bandStride) * size,
                static_cast<const std::byte*>(block.samples) +
                    (pixel * block.pixelStride + band * block.bandStride) * size,
                count * size);
  };

  if (m_Interleaving == Interleaving::ByBand)
  {
    const std::ptrdiff_t atOnce = block.pixelStride == 1 ? block.pixelCount : 1;
    for (const Run& run : m_Runs)
      for (int i = 0; i < run.count; ++i)
        for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; pixel += atOnce)
          copy(pixel, run.firstBand + i, run.place + i, atOnce);
  }
  else if (m_Runs.size() == 1 && block.pixelStride == m_BandCount)
    copy(0, m_Runs[0].firstBand, 0, block.pixelCount * m_BandCount);
  else
    for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel)
      for (const Run& run : m_Runs)
        copy(pixel, run.firstBand, run.place, run.count);
}
} // namespace bfast::cuda
