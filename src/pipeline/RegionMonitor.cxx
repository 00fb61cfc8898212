#include "pipeline/RegionMonitor.h"

#include "core/pixel/Record.h"

#include <algorithm>

namespace bfast
{
RegionMonitor::RegionMonitor(const Plan& plan, const Engine& engine, InputImage& input, InputImage* mask, int threads)
  : m_Engine(engine), m_Input(input), m_MaskImage(mask), m_BandCount(plan.View().resultBandCount), m_BlockMasks(threads)
{
  const Settings& settings = plan.GetSettings();
  if (!settings.noData)
    m_Census.emplace(input.Description(), plan.UsedBands(), settings.validMin.value_or(-INFINITY),
                     settings.validMax.value_or(INFINITY));
}

void RegionMonitor::Run(const Area& area, float* results, const std::function<void(double)>& progress)
{
  m_Area = area;
  m_Results = results;
  const std::unique_ptr<BlockQueue> queue = m_Engine.OpenQueue();
  BlockTasks tasks;
  tasks.consume = [&](const Area& rows, const BlockView& block, int worker)
  { Add(*queue, rows, block, m_BlockMasks[worker]); };
  tasks.progress = progress;
  if (m_MaskImage != nullptr)
  {
    m_Mask = m_MaskImage->ReadAsMask(area);
    tasks.skip = [this](const Area& unit) { return SkipIfMasked(unit); };
  }
  m_Input.Run(area, tasks);
  queue->Finish();
}

std::array<std::int64_t, StatusCount> RegionMonitor::StatusCounts() const
{
  std::array<std::int64_t, StatusCount> counts{};
  std::copy(m_Counts.begin(), m_Counts.end(), counts.begin());
  return counts;
}

bool RegionMonitor::SkipIfMasked(const Area& unit)
{
  for (int y = unit.y; y < unit.y + unit.height; ++y)
    if (const std::uint8_t* row = &m_Mask[Offset(unit.x, y)]; std::find(row, row + unit.width, 1) != row + unit.width)
      return false;
  for (int y = unit.y; y < unit.y + unit.height; ++y)
    for (int x = unit.x; x < unit.x + unit.width; ++x)
      RecordMasked(m_BandCount, m_Results + Offset(x, y) * m_BandCount);
  m_Counts[static_cast<int>(Status::NoData)] += unit.PixelCount();
  return true;
}

void RegionMonitor::Add(BlockQueue& queue, const Area& rows, BlockView block, std::vector<std::uint8_t>& mask)
{
  if (m_MaskImage != nullptr)
  {
    mask.resize(block.pixelCount);
    for (int y = 0, pixel = 0; y < rows.height; ++y)
      for (int x = 0; x < rows.width; ++x, ++pixel)
        mask[pixel] = block.IsMasked(pixel) ? 0 : m_Mask[Offset(rows.x + x, rows.y + y)];
    block.mask = mask.data();
  }
  if (m_Census)
    m_Census->Add(rows, block);

  float* corner = m_Results + Offset(rows.x, rows.y) * m_BandCount;
  if (rows.width == m_Area.width || rows.height == 1)
    return queue.Add(block, corner, [this, corner, rows] { CountStatuses(corner, rows.PixelCount()); });

  // These rows do not follow each other in the area.
  const auto results = std::make_shared<std::vector<float>>(block.pixelCount * m_BandCount);
  const auto spread = [this, corner, rows, results]
  {
    const std::ptrdiff_t rowLength = std::ptrdiff_t{rows.width} * m_BandCount;
    for (std::ptrdiff_t y = 0; y < rows.height; ++y)
      std::copy_n(results->data() + y * rowLength, rowLength, corner + y * m_Area.width * m_BandCount);
    CountStatuses(results->data(), rows.PixelCount());
  };
  queue.Add(block, results->data(), spread);
}

void RegionMonitor::CountStatuses(const float* results, std::ptrdiff_t pixelCount)
{
  std::array<std::int64_t, StatusCount> counts{};
  for (std::ptrdiff_t pixel = 0; pixel < pixelCount; ++pixel)
    ++counts.at(static_cast<int>(results[pixel * m_BandCount + StatusBand]));
  for (int status = 0; status < StatusCount; ++status)
    m_Counts[status] += counts[status];
}
} // namespace bfast
