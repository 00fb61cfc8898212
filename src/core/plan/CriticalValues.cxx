#include "bfast/CriticalValues.h"

#include "core/plan/CriticalValueGrid.h"
#include "core/plan/Normal.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace bfast
{
namespace
{
constexpr std::array PublishedWindows{0.25, 0.5, 1.0};
constexpr std::array PublishedHorizons{2.0, 4.0, 6.0, 8.0, 10.0};
constexpr std::size_t PublishedLevelCount = 50;

constexpr double Published[] = {
#include "core/plan/tables/PublishedCriticalValues.inc"
};
static_assert(std::size(Published) == PublishedWindows.size() * PublishedHorizons.size() * PublishedLevelCount);

constexpr double Simulated[] = {
#include "core/plan/tables/SimulatedCriticalValues.inc"
};
static_assert(std::size(Simulated) == grid::Windows.size() * grid::Horizons.size() * grid::Levels.size());

template <class Axis>
std::size_t IndexOf(const Axis& axis, double value)
{
  return std::find_if(axis.begin(), axis.end(), [=](double node) { return std::abs(node - value) < 1e-9; }) -
         axis.begin();
}

std::optional<double> PublishedValue(double h, double horizon, double level)
{
  const std::size_t row = IndexOf(PublishedWindows, h);
  const std::size_t column = IndexOf(PublishedHorizons, horizon);
  if (row == PublishedWindows.size() || column == PublishedHorizons.size() || level > 0.05 + 1e-9)
    return std::nullopt;
  const double* values = Published + (row * PublishedHorizons.size() + column) * PublishedLevelCount;
  const double position = std::max(0.0, level * 1000 - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(position), PublishedLevelCount - 2);
  return values[below] + (position - static_cast<double>(below)) * (values[below + 1] - values[below]);
}

struct Node
{
  std::size_t index;
  double weight;
};

/** Returns the two nodes around a value, weighted linearly in ln(value - zero). Extrapolates outside the axis. */
template <class Axis>
std::array<Node, 2> Surround(const Axis& axis, double value, double zero = 0)
{
  const std::size_t above = std::upper_bound(axis.begin() + 1, axis.end() - 1, value) - axis.begin();
  const double lower = axis[above - 1] - zero;
  const double share = std::log((value - zero) / lower) / std::log((axis[above] - zero) / lower);
  return {{{above - 1, 1 - share}, {above, share}}};
}

/** Returns the variance of the limiting process at the horizon, where it is largest. */
double Variance(double h, double horizon)
{
  const double overlapWithHistory = std::max(0.0, 1 + h - horizon);
  return h * (1 + h - 2 * overlapWithHistory);
}

/** Finds where a tail probability, which falls as its argument grows, equals the level. */
template <class Tail>
double Invert(const Tail& tail, double level)
{
  double low = 0.5;
  double high = 40;
  for (int step = 0; step < 64; ++step)
  {
    const double middle = (low + high) / 2;
    (tail(middle) > level ? low : high) = middle;
  }
  return high;
}
} // namespace

double SimulatedMosumCriticalValue(double h, double horizon, double level)
{
  // In units of the variance, the squared value is close to linear in the logarithm of each axis.
  const double tabulatedHorizon = std::clamp(horizon, grid::Horizons.front(), grid::Horizons.back());
  double standardSquare = 0;
  for (const Node& window : Surround(grid::Windows, h))
    for (const Node& span : Surround(grid::Horizons, tabulatedHorizon, 1))
      for (const Node& tail : Surround(grid::Levels, level))
      {
        const double value =
            Simulated[(window.index * grid::Horizons.size() + span.index) * grid::Levels.size() + tail.index];
        standardSquare += window.weight * span.weight * tail.weight * value * value /
                          Variance(grid::Windows.at(window.index), grid::Horizons.at(span.index));
      }
  return std::sqrt(standardSquare * Variance(h, tabulatedHorizon));
}

double MosumCriticalValue(double h, double horizon, double level)
{
  return PublishedValue(h, horizon, level).value_or(SimulatedMosumCriticalValue(h, horizon, level));
}

double CusumCriticalValue(double level)
{
  return Invert([](double a) { return 2 * (NormalCdf(-a) + a * NormalDensity(a)); }, level);
}

double RocCriticalValue(double level)
{
  return Invert(
      [](double z)
      {
        return 2 * (NormalCdf(-3 * z) + std::exp(-4 * z * z) * (NormalCdf(z) - NormalCdf(-5 * z)) -
                    std::exp(-16 * z * z) * NormalCdf(-z));
      },
      level);
}
} // namespace bfast
