// Hunts for the series on which single precision moves ROC's statistic furthest, as a share of the margin that the
// vector engine allows for it. Give --gtest_repeat and --gtest_shuffle for a longer hunt from other seeds.

#include "core/pixel/RocMargin.h"
#include "cpu/Tables.h"
#include "cpu/Targets.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/RocMarginTest.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
// clang-format off
#include "cpu/Lanes-inl.h"
#include "cpu/Rotations-inl.h"
#include "cpu/roc/Statistic-inl.h"
#include "cpu/roc/InDouble-inl.h"
#include "cpu/roc/SingleRotations-inl.h"
#include "cpu/roc/InSingle-inl.h"
// clang-format on

namespace bfast::cpu::HWY_NAMESPACE
{
/** With the series in every lane, single precision takes over as early as it ever does. Zero where it never does. */
double ShareOfMargin(const Tables& tables, const std::vector<double>& series)
{
  Rows<double> values(series.size());
  std::vector<int> dates;
  for (std::size_t date = 0; date < series.size(); ++date)
  {
    std::fill_n(values[date].lanes, Width, series[date]);
    if (!std::isnan(series[date]))
      dates.push_back(static_cast<int>(date));
  }
  std::vector<RocStep<double>> steps(dates.size());
  RocWalk<double, 0> walk(tables.plan, values.data(), {dates.data(), dates.data() + dates.size()}, steps.data());
  int left = walk.dates.Count();
  for (; left > 0 && !SingleWalk::CanTakeOver(walk); --left)
    for (int part = 0; part < Parts; ++part)
      walk.Step(left - 1, part);
  SingleWalk single(tables, walk.dates.Count());
  if (left > 0)
    single.Continue(walk, left);
  if (left == 0 || AllFalse(floats, single.IsSound()))
    return 0;
  walk.Finish(left, 0);

  const double count = GetLane(walk.totals[0].count);
  const double exactUnit = GetLane(walk.totals[0].Deviation()) * std::sqrt(count);
  const double unit = GetLane(single.Totals().Deviation()) * std::sqrt(count);
  double worst = 0;
  for (std::size_t d = 0; d < steps.size(); ++d)
  {
    // As if the sum were at the boundary, where alone an error in the unit counts.
    const double boundary = tables.plan.rocThreshold * (1 + 2 * steps[d].count[0] / count);
    const double ofSum = std::abs(single.Steps()[d].sum[0] - steps[d].sum[0]) / unit;
    worst = std::max(worst, ofSum + boundary * std::abs(exactUnit / unit - 1));
  }
  return worst / GetLane(single.Margin());
}
} // namespace bfast::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bfast::cpu
{
namespace
{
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

/** With noise of size 1. */
std::vector<double> MakeHistory(const PlanView& plan, const Traits& traits)
{
  std::minstd_rand random(1 + static_cast<unsigned>(traits[Seed] * 1e9));
  std::uniform_real_distribution<double> uniform;
  const auto size = [&](Trait trait, double most) { return std::pow(most, std::max(0.0, 2 * traits[trait] - 1)) - 1; };
  const int dates = plan.periods[0].begin;
  // Mostly recent, where the walk starts.
  const auto age = [&](Trait trait) { return static_cast<int>(std::pow(dates, traits[trait])); };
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
} // namespace

TEST(RocMargin, IsTwiceTheWorstRoundOffThatAHuntFinds)
{
#if HWY_TARGETS & HWY_AVX2
  const auto shareOfMargin =
      __builtin_cpu_supports("avx2") ? N_AVX2::ShareOfMargin : HWY_STATIC_DISPATCH(ShareOfMargin);
#else
  const auto shareOfMargin = HWY_STATIC_DISPATCH(ShareOfMargin);
#endif
  std::mt19937 random(GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() : 1);
  double worst = 0;
  for (const auto& [dates, frequency] :
       {std::pair(100, 12.0), {60, 23.1}, {900, 23.1}, {200, 73.3}, {2000, 73.3}, {1000, 365.0}})
    for (const int order : {0, 1, 2, 3, 5})
    {
      Settings settings;
      settings.historyDates = dates;
      settings.order = order;
      settings.trend = order != 2;
      const TimeAxis axis = TimeAxis::Regular(dates + 10, frequency, 1980);
      const Tables tables(Plan(settings, axis, std::vector<BandEncoding>(axis.moments.size())));
      const double share = Climb(
          random, 1500, [&](const Traits& traits) { return shareOfMargin(tables, MakeHistory(tables.plan, traits)); });
      EXPECT_LT(share, 0.5) << dates << " dates, " << frequency << " a year, order " << order;
      worst = std::max(worst, share);
    }
  EXPECT_GT(worst, 0.05) << "Either the hunt is blind, or the margin sends needlessly many pixels to double precision";
}
} // namespace bfast::cpu
#endif
