#pragma once

#include "scenes/Scene.h"
#include "scenes/mosaic/Samples.h"

#include <atomic>

namespace bfast::scenes
{
/** This checks Sentinel-2's offset of 0.1 against the pixels that must be dark: water in any band, and vegetation in
 * red. Subtracted twice, it makes them negative; left in, it leaves none below 0.1. Any thread may add to it. */
class DarkPixels
{
public:
  void Add(const std::uint16_t* classes, const std::vector<TermSamples>& bands, bool hasRed, std::ptrdiff_t count);

  /** Whether it has seen too few dark pixels to do without a witness, the red band that is read only for this check. */
  bool WantsMore() const;

  std::optional<std::string> Warning(const Scene& scene) const;

private:
  std::atomic<std::int64_t> m_Seen = 0, m_Negative = 0, m_Bright = 0;
};
} // namespace bfast::scenes
