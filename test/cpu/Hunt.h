#pragma once

// A hunt climbs towards the history on which round-off is worst.

#include "core/plan/PlanView.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <tuple>

namespace bfast::cpu
{
enum class Margin : std::uint8_t
{
  OfRoc,
  OfRocInGroups,
  OfSingleFit,
  OfDoubleFit
};

/** What makes a history hard, each from 0 to 1. */
enum Trait : std::uint8_t
{
  Level,
  Season,
  FastSeason,
  Trend,
  Step,
  StepAge,
  Outlier,
  OutlierAge,
  Screened,
  Missing,
  CloudySeason,
  CloudyPhase,
  Gap,
  GapAge,
  Length,
  Seed,
  TraitCount
};
using Traits = std::array<double, TraitCount>;

/** Returns so many dates before the history's end. They are mostly few, as ROC's walk starts there. */
inline int AgeOf(const PlanView& plan, const Traits& traits, Trait trait)
{
  return static_cast<int>(std::pow(plan.periods[0].begin, traits[trait]));
}

/** The history has noise of size 1. */
inline std::vector<double> MakeHistory(const PlanView& plan, const Traits& traits)
{
  std::minstd_rand random(1 + static_cast<unsigned>(traits[Seed] * 1e9));
  std::uniform_real_distribution<double> uniform;
  const auto size = [&](Trait trait, double most) { return std::pow(most, std::max(0.0, 2 * traits[trait] - 1)) - 1; };
  const int dates = plan.periods[0].begin;
  const auto age = [&](Trait trait) { return AgeOf(plan, traits, trait); };
  const std::array sizes{size(Level, 1e6), size(Season, 1e3), size(FastSeason, 1e3),
                         size(Trend, 1e3), size(Step, 1e3),   size(Outlier, 1e4)};
  const auto [level, season, fastSeason, trend, step, outlier] = sizes;
  const std::array ages{age(StepAge), age(OutlierAge), age(GapAge), age(GapAge) + age(Gap),
                        age(Length) + 3 * plan.termCount};
  const auto [stepAge, outlierAge, gapEnd, gapStart, length] = ages;

  std::vector<double> series(dates);
  for (int back = 1; back <= dates; ++back)
  {
    const double time = plan.observations[dates - back].time - plan.observations[0].time;
    const bool lost = uniform(random) < 0.9 * traits[Missing] || (back > gapEnd && back < gapStart) ||
                      std::fmod(time + traits[CloudyPhase], 1) < 0.8 * traits[CloudySeason] || back > 2 * length;
    const double value = level + season * std::cos(2 * M_PI * time) + fastSeason * std::sin(6 * M_PI * time) +
                         trend * time + (back > stepAge ? step : 0) + (back == outlierAge ? outlier : 0);
    series[dates - back] = (lost ? NAN : value) + 3.5 * uniform(random);
  }
  return series;
}

/** Climbs from random traits, by changing a few at a time. */
template <class Score>
double Climb(std::mt19937& random, int steps, const Score& scoreOf)
{
  std::uniform_real_distribution<double> uniform;
  Traits best{};
  double highest = -1;
  for (int step = 0; step < steps; ++step)
  {
    Traits traits = best;
    const double reach = std::pow(0.01, uniform(random));
    for (double& trait : traits)
      if (step < steps / 10)
        trait = uniform(random);
      else if (uniform(random) < 0.2)
        trait = std::clamp(trait + reach * (2 * uniform(random) - 1), 0.0, 1.0);
    if (const double score = scoreOf(traits); !(score <= highest))
      std::tie(best, highest) = std::pair(traits, score);
  }
  return highest;
}
} // namespace bfast::cpu
