#pragma once

#include <array>

/** These are the axes of tables/SimulatedCriticalValues.inc, slowest first. */
namespace bfast::grid
{
constexpr std::array Windows{0.01, 0.02, 0.05, 0.1, 0.15, 0.25, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96, 1.0};
constexpr std::array Horizons{1.01, 1.03, 1.1, 1.2, 1.35, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 6.0, 10.0, 32.0};
constexpr std::array Levels{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2};
} // namespace bfast::grid
