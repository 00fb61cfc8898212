#include "simulate/Scene.h"

#include "core/Random.h"
#include "core/plan/Normal.h"

#include <cmath>

namespace bfast
{
namespace
{
constexpr int PaperDates = 200;
constexpr int PaperChange = 120;
constexpr int CloudyDates = 300;
constexpr int Overpasses = 410;
constexpr std::size_t QuantileCount = 1 << 16;

/** Independent random fields. The clouds take one for each date. */
enum Stream : std::uint64_t
{
  Noise,
  Choice,
  Cover,
  Level,
  Swing,
  Cleared,
  ClearedWhen,
  Regrown,
  RegrownWhen,
  Clouds
};

double Uniform(std::uint64_t bits)
{
  return static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-53;
}

Date OverpassDate(int overpass)
{
  int year = 2010;
  int day = 3 + 8 * overpass;
  for (; !Date::FromDayOfYear(year, day); ++year)
    day -= Date{year, 12, 31}.DayOfYear();
  return *Date::FromDayOfYear(year, day);
}
} // namespace

Scene::Scene(SceneKind kind, int seed) : m_Kind(kind), m_Seed(RandomBits(seed))
{
  // Newton's method, from one quantile to the next.
  m_NormalQuantiles.resize(QuantileCount);
  double z = 0;
  for (std::size_t i = QuantileCount / 2; i < QuantileCount; ++i)
  {
    for (int step = 0; step < 5; ++step)
      z -= (NormalCdf(z) - (static_cast<double>(i) + 0.5) / QuantileCount) / NormalDensity(z);
    m_NormalQuantiles[i] = static_cast<float>(z);
    m_NormalQuantiles[QuantileCount - 1 - i] = static_cast<float>(-z);
  }
  if (kind == SceneKind::Paper)
  {
    m_Axis = TimeAxis::Regular(PaperDates, 23);
    for (int band = 0; band < PaperDates; ++band)
      m_Season.push_back(0.05 * std::sin(2 * M_PI * (band + 1) / 23));
    return;
  }
  // Each overpass is taken with the odds that leave exactly enough of them.
  for (int overpass = 0; overpass < Overpasses; ++overpass)
    if (Uniform(Hash(Choice, overpass, 0)) * (Overpasses - overpass) < CloudyDates - BandCount())
    {
      m_Season.push_back(std::sin(2 * M_PI * m_Axis.moments.emplace_back(OverpassDate(overpass)).Time()));
      m_CloudCover.push_back(0.05 + 0.8 * Uniform(Hash(Cover, overpass, 0)));
    }
}

std::uint64_t Scene::Hash(std::uint64_t stream, int x, int y) const
{
  return RandomBits(RandomBits(m_Seed + stream) ^
                    (static_cast<std::uint64_t>(y) << 32 | static_cast<std::uint32_t>(x)));
}

double Scene::Patch(std::uint64_t stream, int side, int x, int y) const
{
  const std::uint64_t shift = RandomBits(m_Seed + stream);
  return Uniform(
      Hash(stream, (x + static_cast<int>(shift & 0xFFF)) / side, (y + static_cast<int>(shift >> 52)) / side));
}

double Scene::TrueBreak(int x, int y) const
{
  if (m_Kind == SceneKind::Paper)
    return x % 2 == 0 ? m_Axis.moments[PaperChange].Time() : NAN;
  return Patch(Cleared, 9, x, y) < 0.25 ? 2016.2 + 2.5 * Patch(ClearedWhen, 9, x, y) : NAN;
}

void Scene::Fill(int x, int y, float* values) const
{
  const std::uint64_t pixel = Hash(Noise, x, y);
  const double changed = TrueBreak(x, y);
  if (m_Kind == SceneKind::Paper)
  {
    for (int band = 0; band < PaperDates; ++band)
      values[band] =
          static_cast<float>(m_Season[band] + 0.01 * m_NormalQuantiles[RandomBits(pixel + band) % QuantileCount] +
                             (m_Axis.moments[band].Time() >= changed ? 0.05 : 0));
    return;
  }
  const double level = 6500 + 1500 * Patch(Level, 7, x, y);
  const double swing = 300 + 900 * Patch(Swing, 11, x, y);
  const double regrown = Patch(Regrown, 13, x, y) < 0.2 ? 2011 + 2 * Patch(RegrownWhen, 13, x, y) : NAN;
  for (int band = 0; band < CloudyDates; ++band)
  {
    const std::uint64_t bits = RandomBits(pixel + band);
    const double time = m_Axis.moments[band].Time();
    const double value = level + swing * m_Season[band] + 250 * m_NormalQuantiles[bits % QuantileCount] -
                         (time >= changed ? 2500 : 0) - (time < regrown ? 1500 : 0);
    const bool lost = Uniform(bits) < 0.1 || Patch(Clouds + band, 24, x, y) < m_CloudCover[band];
    values[band] = lost ? CloudyNoData : static_cast<std::int16_t>(value);
  }
}
} // namespace bfast
