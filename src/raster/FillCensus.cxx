#include "raster/FillCensus.h"

#include "bfast/Error.h"
#include "core/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
constexpr std::int64_t SampledPixels = 1000;
constexpr std::int64_t WidestSpacing = 1009;
} // namespace

FillCensus::FillCensus(const StackDescription& stack, const std::vector<int>& bands, double lowest, double highest)
  : m_Lowest(lowest), m_Highest(highest), m_ImageWidth(stack.width),
    m_Spacing(std::min(WidestSpacing, m_ImageWidth * stack.height / SampledPixels | 1))
{
  for (const int band : bands)
    if (const std::optional<double>& noData = stack.bands[band].encoding.noData; !noData || stack.name.empty())
      m_Bands.emplace_back(band, noData.value_or(NAN));
}

void FillCensus::Extreme::Add(double candidate)
{
  if (candidate < value)
    *this = {candidate, value, 1};
  else if (candidate == value)
    ++count;
  else
    next = std::min(next, candidate);
}

void FillCensus::Add(const Area& area, const BlockView& block)
{
  for (std::int64_t row = 0; row < area.height && !m_Bands.empty(); ++row)
  {
    // The sample is the same however the image is split.
    const std::int64_t passed = ((area.y + row) * m_ImageWidth + area.x) % m_Spacing;
    for (std::int64_t column = (m_Spacing - passed) % m_Spacing; column < area.width; column += m_Spacing)
    {
      const std::ptrdiff_t pixel = row * area.width + column;
      const std::lock_guard lock(m_Mutex);
      for (const auto& [band, noData] : m_Bands)
      {
        const double value = block.At(pixel, band);
        if (block.IsMasked(pixel) || !std::isfinite(value) || value < m_Lowest || value > m_Highest ||
            static_cast<float>(value) == static_cast<float>(noData))
          continue;
        ++m_Count;
        m_Zeros += value == 0 ? 1 : 0;
        m_Extremes[0].Add(value);
        m_Extremes[1].Add(-value);
      }
    }
  }
}

std::optional<std::string> FillCensus::Finding() const
{
  const std::lock_guard lock(m_Mutex);
  const auto warn = [&](double value, std::int64_t count)
  {
    const std::string text = FormatNumber(value + 0);
    return Concatenate(std::max<std::int64_t>(1, 100 * count / m_Count), "% of the values are exactly ", text,
                       " and count as data, since nothing declares them no-data. If they mean missing, give -nodata ",
                       text, '.');
  };
  if (m_Zeros > 0 && 50 * m_Zeros >= m_Count)
    return warn(0, m_Zeros);
  // Other fill values stand far from all the rest.
  const double spread = -m_Extremes[1].next - m_Extremes[0].next;
  for (const double sign : {1.0, -1.0})
  {
    const Extreme& extreme = m_Extremes[sign > 0 ? 0 : 1];
    if (extreme.count > 2 && 1000 * extreme.count >= m_Count && spread > 0 && extreme.next - extreme.value > spread / 4)
      return warn(sign * extreme.value, extreme.count);
  }
  return std::nullopt;
}
} // namespace bfast
