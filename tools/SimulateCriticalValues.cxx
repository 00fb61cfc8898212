// Prints src/core/plan/tables/SimulatedCriticalValues.inc: quantiles of the limiting MOSUM process
//   sup over 1 < t <= horizon of |W(t) - W(t - h) - h W(1)| / sqrt(2 max(1, ln t)),   W a Wiener process.
// usage: bfast_simulate_critical_values [PATHS]

#include "core/plan/CriticalValueGrid.h"

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace
{
using namespace bfast::grid;

constexpr int StepsPerHistory = 1000;
constexpr int Seed = 20260101;

int Steps(double histories)
{
  return static_cast<int>(std::lround(histories * StepsPerHistory));
}

/** Suprema of every path, for each window and horizon of the grid. */
std::vector<std::vector<float>> SimulateSuprema(long paths)
{
  const int length = Steps(Horizons.back()) + 1;
  const double stepDeviation = 1 / std::sqrt(StepsPerHistory);
  // A path seen only at its steps misses the peaks between them: Siegmund's correction is
  // 0.5826 deviations of a step, and a step of the process moves both ends of the window.
  const auto overshoot = static_cast<float>(0.5826 * std::sqrt(2.0) * stepDeviation);

  std::vector<float> inverseShape(length);
  for (int i = 1; i < length; ++i)
    inverseShape[i] = static_cast<float>(1 / std::sqrt(2 * std::max(1.0, std::log(1.0 * i / StepsPerHistory))));

  // Boost's distributions, unlike the standard library's, give the same numbers everywhere.
  boost::random::mt19937_64 random(Seed);
  boost::random::normal_distribution<double> step(0, stepDeviation);
  std::vector<float> wiener(length);
  std::vector<std::vector<float>> suprema(Windows.size() * Horizons.size());
  for (long path = 0; path < paths; ++path)
  {
    double position = 0;
    for (int i = 1; i < length; ++i)
      wiener[i] = static_cast<float>(position += step(random));

    auto cell = suprema.begin();
    for (const double h : Windows)
    {
      const int lag = Steps(h);
      const float drift = static_cast<float>(h) * wiener[StepsPerHistory];
      float supremum = 0;
      int begin = StepsPerHistory;
      for (const double horizon : Horizons)
      {
        const int end = Steps(horizon) + 1;
#pragma omp simd reduction(max : supremum)
        for (int i = begin; i < end; ++i)
        {
          const float value = (std::abs(wiener[i] - wiener[i - lag] - drift) + overshoot) * inverseShape[i];
          supremum = value > supremum ? value : supremum;
        }
        (cell++)->push_back(supremum);
        begin = end;
      }
    }
  }
  return suprema;
}
} // namespace

int main(int argc, char** argv)
{
  const long paths = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 500000;
  if (paths < 1000)
  {
    std::fprintf(stderr, "PATHS must be at least 1000, to reach the level 0.001\n");
    return 1;
  }
  auto suprema = SimulateSuprema(paths);
  std::printf("// Written by tools/SimulateCriticalValues.cxx from %ld paths, seed %d. One column per level.\n", paths,
              Seed);
  auto cell = suprema.begin();
  for (const double h : Windows)
    for (const double horizon : Horizons)
    {
      std::sort(cell->begin(), cell->end());
      for (const double level : Levels)
        std::printf("%.4f, ", (*cell)[std::lround((1 - level) * static_cast<double>(paths - 1))]);
      std::printf("// h %g, horizon %g\n", h, horizon);
      ++cell;
    }
}
