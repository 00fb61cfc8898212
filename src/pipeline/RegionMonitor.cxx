#include "pipeline/RegionMonitor.h"

#include "core/methods/PixelUpdate.h"

#include <algorithm>

namespace bfast
{
RegionMonitor::RegionMonitor(const Plan& plan, const Engine& engine, MaskedInput* input)
  : m_Engine(engine), m_Input(input), m_IsUpdate(plan.IsUpdate()),
    // A state tells a pixel that is hidden for good from one that has only been cloudy so far.
    m_SkipsHidden(!m_IsUpdate && !(plan.GetSettings().KeepsState() && input->MasksByDate())),
    m_BandCount(plan.View().resultBandCount)
{
  if (input == nullptr)
    return;
  const StackDescription& stack = input->Stack().Description();
  const std::vector<int>& used = plan.UsedBands();
  const auto declaresNoData = [&](int band) { return stack.bands[band].encoding.noData.has_value(); };
  // In memory that value says little: OTB's filters pass it on even when their arithmetic changes it.
  const bool knowsNoData = !stack.name.empty() && std::all_of(used.begin(), used.end(), declaresNoData);
  m_Census.emplace(plan, std::int64_t{stack.width} * stack.height, knowsNoData);
}

bool RegionMonitor::Run(const Area& area, float* results, const std::function<void(double)>& progress)
{
  if (m_Input == nullptr)
  {
    CountStatuses(results, area.PixelCount());
    return true;
  }
  m_Area = area;
  m_Results = results;
  const std::unique_ptr<BlockQueue> queue = m_Engine.OpenQueue();
  BlockTasks tasks;
  tasks.consume = [&](const Area& rows, const BlockView& block, int /*worker*/) { Add(*queue, rows, block); };
  tasks.progress = progress;
  const std::function<void(const Area&)> recordHidden = [this](const Area& unit) { RecordHidden(unit); };
  m_Input->Run(area, tasks, m_SkipsHidden ? recordHidden : nullptr);
  try
  {
    queue->Finish();
  }
  catch (const Objection&)
  {
    return false;
  }
  return true;
}

std::array<std::int64_t, StatusCount> RegionMonitor::StatusCounts() const
{
  std::array<std::int64_t, StatusCount> counts{};
  std::copy(m_Counts.begin(), m_Counts.end(), counts.begin());
  return counts;
}

void RegionMonitor::RecordHidden(const Area& unit)
{
  for (int y = unit.y; y < unit.y + unit.height; ++y)
    for (int x = unit.x; x < unit.x + unit.width; ++x)
      RecordMasked(m_BandCount, m_Results + m_Area.IndexOf(x, y) * m_BandCount);
  m_Counts[static_cast<int>(Status::NoData)] += unit.PixelCount();
}

void RegionMonitor::Add(BlockQueue& queue, const Area& rows, const BlockView& block)
{
  const std::int64_t imageWidth = m_Input->Stack().Description().width;
  for (int y = rows.y; y < rows.y + rows.height; ++y)
    m_Census->Add(y * imageWidth + rows.x, block.Slice(rows.IndexOf(rows.x, y), rows.width));

  float* corner = m_Results + m_Area.IndexOf(rows.x, rows.y) * m_BandCount;
  if (rows.width == m_Area.width || rows.height == 1)
    return queue.Add(block, corner, [this, corner, rows] { CountStatuses(corner, rows.PixelCount()); });

  // These rows do not follow each other in the area.
  const auto results = std::make_shared<std::vector<float>>(block.pixelCount * m_BandCount);
  const std::ptrdiff_t rowLength = std::ptrdiff_t{rows.width} * m_BandCount;
  for (std::ptrdiff_t y = 0; y < rows.height && m_IsUpdate; ++y)
    std::copy_n(corner + y * m_Area.width * m_BandCount, rowLength, results->data() + y * rowLength);
  const auto spread = [this, corner, rows, rowLength, results]
  {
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
  {
    // Only an update's bands may have come from a file.
    const float* bands = results + pixel * m_BandCount;
    ++counts.at(m_IsUpdate ? static_cast<int>(StatusOf(bands)) : static_cast<int>(bands[StatusBand]));
  }
  for (int status = 0; status < StatusCount; ++status)
    m_Counts[status] += counts[status];
}
} // namespace bfast
