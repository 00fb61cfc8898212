#include "scenes/mosaic/DarkPixels.h"

#include "bfast/Error.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast::scenes
{
void DarkPixels::Add(const std::uint16_t* classes, const std::vector<TermSamples>& bands, bool hasRed,
                     std::ptrdiff_t count)
{
  enum Class
  {
    Vegetation = 4,
    Bare,
    Water
  };
  // Overcorrection leaves water a little below 0, with or without the offset.
  constexpr double Negative = -0.02;
  constexpr double Bright = 0.095;
  std::int64_t seen = 0, negative = 0, bright = 0;
  for (std::ptrdiff_t i = 0, step = count / 1024 | 1; i < count; i += step)
  {
    double darkest = INFINITY;
    for (const auto& [plane, samples] : bands)
      if (samples[i] != 0)
        darkest = std::min(darkest, (samples[i] - plane->zero) * plane->scale);
    const bool mustBeDark = classes[i] == Water || (classes[i] == Vegetation && hasRed);
    if (classes[i] < Vegetation || classes[i] > Water || darkest > 1 || !(mustBeDark || darkest < Negative))
      continue;
    ++seen;
    negative += darkest < Negative ? 1 : 0;
    bright += darkest > Bright ? 1 : 0;
  }
  m_Seen += seen;
  m_Negative += negative;
  m_Bright += bright;
}

bool DarkPixels::WantsMore() const
{
  return m_Seen < 200;
}

std::optional<std::string> DarkPixels::Warning(const Scene& scene) const
{
  constexpr std::int64_t LeastSeen = 20;
  const bool isSubtracted = scene.reflectances[0].zero > 0;
  if (m_Seen < LeastSeen || (isSubtracted ? m_Negative * 2 <= m_Seen : m_Bright * 100 < m_Seen * 99))
    return std::nullopt;
  return Concatenate(
      Printable(scene.name), ": ", 100 * (isSubtracted ? m_Negative : m_Bright) / m_Seen,
      isSubtracted ? "% of the dark pixels are below 0 once the offset is subtracted, so it seems to have "
                     "been removed already."
                   : "% of the pixels that should be dark are near 0.1 or above, so they seem to hold an "
                     "offset that the metadata denies.",
      " The index would be wrong. Correct the metadata (in a STAC item, earthsearch:boa_offset_applied or "
      "raster:bands), or leave the scene out.");
}
} // namespace bfast::scenes
