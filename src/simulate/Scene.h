#pragma once

#include "bfast/Time.h"

#include <cstdint>
#include <vector>

namespace bfast
{
enum class SceneKind
{
  /** von Mehren et al.'s: 200 complete dates, 23 a year; every second column steps up for the last 40%. */
  Paper,
  /** NDVI x 10000 on 300 irregular dates, half of it missing; a quarter is cleared late, a fifth unstable early. */
  Cloudy
};

/** A scene is a synthetic stack of any size. Each value is a function of seed, place and date alone. */
class Scene
{
public:
  static constexpr std::int16_t CloudyNoData = -32768;

  Scene(SceneKind kind, int seed);

  SceneKind Kind() const { return m_Kind; }
  const TimeAxis& Axis() const { return m_Axis; }
  int BandCount() const { return static_cast<int>(m_Axis.moments.size()); }

  void Fill(int x, int y, float* values) const;

  /** Returns the time from which the pixel is changed; NaN if it never is. */
  double TrueBreak(int x, int y) const;

private:
  std::uint64_t Hash(std::uint64_t stream, int x, int y) const;
  /** Returns a number that is uniform in [0, 1), and the same within squares of `side` pixels. */
  double Patch(std::uint64_t stream, int side, int x, int y) const;

  SceneKind m_Kind;
  std::uint64_t m_Seed;
  TimeAxis m_Axis;
  std::vector<double> m_Season;
  std::vector<double> m_CloudCover;
  std::vector<float> m_NormalQuantiles;
};
} // namespace bfast
