#include "array/ResultWriter.h"

#include "core/methods/PixelUpdate.h"
#include "text/DayNumber.h"

#include <algorithm>

namespace bfast::array
{
ResultWriter::ResultWriter(const Plan& plan, const ResultArrays& arrays, std::ptrdiff_t pixelCount, const double* other)
  : m_Plan(plan.View()), m_Arrays(arrays), m_PixelCount(pixelCount), m_Other(other)
{
  if (other != nullptr)
    m_Joint.emplace(m_Plan);
  for (const Moment& moment : plan.Observations())
  {
    m_Times.push_back(static_cast<float>(moment.Time()));
    m_Days.push_back(static_cast<std::int64_t>(DayNumber(moment.Day())));
  }
  // With so many slices, few have more than one observation.
  m_FirstOfSlice.resize(8 * m_Times.size());
  m_SlicesPerYear = static_cast<float>(m_FirstOfSlice.size()) / std::max(1e-3F, m_Times.back() - m_Times.front());
  for (std::size_t i = m_Times.size(); i-- > 0;)
    m_FirstOfSlice[SliceOf(m_Times[i])] = static_cast<int>(i);
  const std::vector<std::string>& names = plan.ResultBandNames();
  m_DateBand = std::find(names.begin(), names.end(), NameOf(Layer::BreakDate)) - names.begin();
}

void ResultWriter::Write(std::ptrdiff_t first, std::vector<float>& results)
{
  constexpr std::int64_t NotATime = INT64_MIN;
  const std::ptrdiff_t bandCount = m_Plan.resultBandCount;
  const std::ptrdiff_t count = static_cast<std::ptrdiff_t>(results.size()) / bandCount;
  StatusTally counts{};
  for (std::ptrdiff_t pixel = 0; pixel < count; ++pixel)
  {
    float* bands = &results[pixel * bandCount];
    if (m_Joint)
      m_Joint->Write(m_Other[first + pixel], bands);
    ++counts[static_cast<int>(StatusOf(bands))];
    m_Arrays.dates[first + pixel] = std::isnan(bands[BreakBand]) ? NotATime : DateOf(bands) * m_Arrays.ticksPerDay;
  }
  for (std::ptrdiff_t band = 0; band < bandCount; ++band)
  {
    float* plane = m_Arrays.bands + band * m_PixelCount + first;
    for (std::ptrdiff_t pixel = 0; pixel < count; ++pixel)
      plane[pixel] = results[pixel * bandCount + band];
  }
  for (int status = 0; status < StatusCount; ++status)
    m_Counts[status] += counts[status];
}

std::size_t ResultWriter::SliceOf(float time) const
{
  const auto last = static_cast<float>(m_FirstOfSlice.size() - 1);
  return static_cast<int>(std::clamp((time - m_Times.front()) * m_SlicesPerYear, 0.F, last));
}

/** A decimal year leaves out 29 February, so the day is taken from the observation that has the break's time. */
std::int64_t ResultWriter::DateOf(const float* bands) const
{
  std::size_t found = m_FirstOfSlice[SliceOf(bands[BreakBand])];
  while (found + 1 < m_Times.size() && m_Times[found + 1] <= bands[BreakBand])
    ++found;
  // 29 February and 1 March have one time, and only the layer break_date tells them apart.
  if (found > 0 && m_DateBand < m_Plan.resultBandCount &&
      bands[m_DateBand] == static_cast<float>(m_Plan.observations[found - 1].yearDay))
    --found;
  return m_Days[found];
}

StatusTally ResultWriter::StatusCounts() const
{
  StatusTally counts{};
  std::copy(m_Counts.begin(), m_Counts.end(), counts.begin());
  return counts;
}
} // namespace bfast::array
