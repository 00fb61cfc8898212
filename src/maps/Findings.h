#pragma once

#include "raster/readers/BlockReader.h"

#include <cmath>
#include <numeric>

namespace bfast::maps
{
/** A finding is what a result says of one pixel in a period. Those from Calm on are of tested pixels. */
enum class Finding : std::uint8_t
{
  Masked,
  Untested,
  Calm,
  /** It has a break before the period, and none in it. */
  Earlier,
  /** Its stored breaks lie outside the period, but could hide one inside it. */
  Blind,
  Changed
};
constexpr std::size_t FindingCount = 6;

/** These are the hectares of each finding. */
struct HectaresByFinding
{
  double& operator[](Finding finding) { return values[static_cast<std::size_t>(finding)]; }
  double operator[](Finding finding) const { return values[static_cast<std::size_t>(finding)]; }
  double Tested() const { return std::accumulate(values.begin() + static_cast<int>(Finding::Calm), values.end(), 0.0); }
  void Add(const HectaresByFinding& other)
  {
    for (std::size_t i = 0; i < FindingCount; ++i)
      values[i] += other.values[i];
  }

  std::array<double, FindingCount> values{};
};

/** A run is the pixels of a row from `begin` up to, and not including, `end`. */
struct PixelRun
{
  int y, begin, end;
};

/** A block holds the findings of an area, row after row. Only a changed pixel has a day and a magnitude. */
struct ChangeBlock
{
  Area area;
  std::vector<Finding> findings;
  std::vector<int> days;
  std::vector<float> magnitudes;
};

/** Rounds hectares to a hundredth of a square metre, so that tables do not show round-off. */
inline double RoundHectares(double hectares)
{
  return std::round(hectares * 1e6) / 1e6;
}
} // namespace bfast::maps
