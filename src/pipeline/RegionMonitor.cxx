#include "pipeline/RegionMonitor.h"

#include "core/pixel/Record.h"

#include <algorithm>

namespace bfast
{
RegionMonitor::RegionMonitor(const Plan& plan, const Engine& engine, InputImage& input, InputImage* mask, int threads)
  : m_Engine(engine), m_Input(input), m_MaskImage(mask), m_BandCount(plan.View().resultBandCount), m_Scratch(threads)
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
  BlockTasks tasks;
  tasks.consume = [this](const Area& rows, const BlockView& block, int worker)
  { Compute(rows, block, m_Scratch[worker]); };
  tasks.progress = progress;
  if (m_MaskImage != nullptr)
  {
    m_Mask = m_MaskImage->ReadAsMask(area);
    tasks.skip = [this](const Area& unit) { return SkipIfMasked(unit); };
  }
  m_Input.Run(area, tasks);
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

void RegionMonitor::Compute(const Area& rows, BlockView block, Scratch& scratch)
{
  if (m_MaskImage != nullptr)
  {
    scratch.mask.resize(block.pixelCount);
    for (int y = 0, pixel = 0; y < rows.height; ++y)
      for (int x = 0; x < rows.width; ++x, ++pixel)
        scratch.mask[pixel] = block.IsMasked(pixel) ? 0 : m_Mask[Offset(rows.x + x, rows.y + y)];
    block.mask = scratch.mask.data();
  }
  if (m_Census)
    m_Census->Add(rows, block);

  const bool inPlace = rows.width == m_Area.width || rows.height == 1;
  scratch.results.resize(inPlace ? 0 : block.pixelCount * m_BandCount);
  float* results = inPlace ? m_Results + Offset(rows.x, rows.y) * m_BandCount : scratch.results.data();
  m_Engine.Run(block, results);
  const std::ptrdiff_t rowLength = std::ptrdiff_t{rows.width} * m_BandCount;
  for (int y = 0; y < rows.height && !inPlace; ++y)
    std::copy_n(results + y * rowLength, rowLength, m_Results + Offset(rows.x, rows.y + y) * m_BandCount);

  std::array<std::int64_t, StatusCount> counts{};
  for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel)
    ++counts.at(static_cast<int>(results[pixel * m_BandCount + StatusBand]));
  for (int status = 0; status < StatusCount; ++status)
    m_Counts[status] += counts[status];
}
} // namespace bfast
