// Hunts for the series on which round-off moves ROC's statistic or a fit furthest, as a share of the margin that the
// vector engine allows for it. Give --gtest_repeat and --gtest_shuffle for a longer hunt from other seeds.

#include "core/pixel/Fit.h"
#include "core/pixel/Record.h"
#include "core/pixel/RocMargin.h"
#include "cpu/Hunt.h"
#include "cpu/Tables.h"
#include "cpu/Targets.h"
#include "cpu/batch/DateGroups.h"
#include "cpu/batch/Lookahead.h"

#include <gtest/gtest.h>

#include <cstring>
#include <functional>
#include <limits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/MarginTest.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
// clang-format off
#include "cpu/Lanes-inl.h"
#include "cpu/Terms-inl.h"
#include "cpu/Triangles-inl.h"
#include "cpu/Shuffles-inl.h"
#include "cpu/Rotations-inl.h"
#include "cpu/Turns-inl.h"
#include "cpu/batch/Decode-inl.h"
#include "cpu/batch/LaneDates-inl.h"
#include "cpu/batch/DateList-inl.h"
#include "cpu/batch/Shorts-inl.h"
#include "cpu/batch/Reading-inl.h"
#include "cpu/batch/Batch-inl.h"
#include "cpu/fit/History-inl.h"
#include "cpu/fit/Products-inl.h"
#include "cpu/fit/Moments-inl.h"
#include "cpu/fit/NormalEquations-inl.h"
#include "cpu/fit/Fitter-inl.h"
#include "cpu/roc/Statistic-inl.h"
#include "cpu/roc/InDouble-inl.h"
#include "cpu/roc/SingleRotations-inl.h"
#include "cpu/roc/InSingle-inl.h"
#include "cpu/roc/KnownTurns-inl.h"
#include "cpu/roc/InGroups-inl.h"
// clang-format on

namespace bfast::cpu::HWY_NAMESPACE
{
void WalkInGroup(const Rows<double>& values, Dates dates, RocInGroups<float>& roc)
{
  std::vector<std::uint32_t> bits(values.size() / DatesPerWord + 1);
  for (const int date : dates)
    bits[date / DatesPerWord] |= 1U << date % DatesPerWord;
  const DateGroups::Group group{{bits.data(), 1}, 0, 1, 0};
  const std::array groups{&group};
  const double* members[Width];
  std::fill_n(members, Width, values[0].lanes);
  Row<float> begins;
  roc.Select(*roc.known.Record(groups.data(), 1, static_cast<int>(values.size())), members, begins);
}

/** With the series in every lane, single precision takes over as early as it ever does, or in a group from the
 * start. Returns 0 where it never does. */
double ShareOfRocMargin(const Tables& tables, const std::vector<double>& series, bool inGroup)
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
  RocInGroups<float> group(tables.plan, static_cast<int>(series.size()));
  if (inGroup ? walk.dates.Count() < tables.plan.termCount + 2 : left == 0)
    return 0;
  if (inGroup)
    WalkInGroup(values, walk.dates, group);
  else
    single.Continue(walk, left);
  const SingleStatistic& statistic = inGroup ? group.Statistic() : single.Statistic();
  if (AllFalse(floats, statistic.IsSound()))
    return 0;
  walk.Finish(left, 0);

  const double count = GetLane(walk.totals[0].count);
  const double exactUnit = GetLane(walk.totals[0].Deviation()) * std::sqrt(count);
  const double unit = GetLane(statistic.totals.Deviation()) * std::sqrt(count);
  double worst = 0;
  for (std::size_t d = 0; d < steps.size(); ++d)
  {
    // As if the sum were at the boundary, where alone an error in the unit counts.
    const double boundary = tables.plan.rocThreshold * (1 + 2 * steps[d].count[0] / count);
    const double ofSum = std::abs(statistic.steps[d].sum[0] - steps[d].sum[0]) / unit;
    worst = std::max(worst, ofSum + boundary * std::abs(exactUnit / unit - 1));
  }
  return worst / GetLane(statistic.margin);
}

/** Fits the history, without the observation `outlier` if it has that. Returns 0 where the fit is found unsound. */
template <class Real>
double ShareOfFitMargin(const Tables& tables, std::vector<double> series, int outlier)
{
  const PlanView& plan = tables.plan;
  const Period& period = plan.periods[0];
  series.resize(plan.observationCount, NAN);
  Batch<double> batch(tables);
  batch.Read({series.data(), SampleType::Float64, 1, plan.observationCount, 1}, 0, nullptr);
  LaneHistory history(plan);
  history.Start(batch, {}, period.begin);
  if (outlier >= 0 && IsValid(std::exchange(series[outlier], NAN)))
  {
    history.outliers.push_back({outlier, AllLanes});
    Put(history.counts, Sub(Get(history.counts), Set(floats, 1)));
  }
  LaneFits fits{};
  Lookahead ahead;
  if (Fitter<Real>(tables, ahead).Fit(batch.Values(), history, period, 1, fits) == 0)
    return 0;

  // Differences from a level keep its digits out of the comparison.
  const double level = fits.coefficients[0][0];
  for (double& value : series)
    value -= level;
  Coefficients exact{}, errors{};
  FitByRotations(plan, {series.data(), 1}, 0, period.begin, exact);
  for (int term = 0; term < plan.termCount; ++term)
    errors[term] = (term == 0 ? 0 : fits.coefficients[term][0]) - exact[term];
  double squares = 0, farthest = 0;
  for (int i = 0; i < plan.observationCount; ++i)
  {
    squares += IsValid(series[i]) ? std::pow(series[i] - Predict(plan, exact, i), 2) : 0;
    farthest = std::max(farthest, std::abs(Predict(plan, errors, i)));
  }
  // Rotations in double precision are no judge of errors under this share of sigma.
  constexpr double Unseen = 1e-9;
  const double sigma = std::sqrt(squares / (history.counts[0] - static_cast<float>(plan.termCount)));
  return std::max(farthest / (fits.error[0] + Unseen * sigma),
                  std::abs(fits.sigma[0] / sigma - 1) / (fits.sigmaError[0] + Unseen));
}

double ShareOfMargin(Margin margin, const Tables& tables, const std::vector<double>& series, int outlier)
{
  return margin == Margin::OfSingleFit   ? ShareOfFitMargin<float>(tables, series, outlier)
         : margin == Margin::OfDoubleFit ? ShareOfFitMargin<double>(tables, series, outlier)
                                         : ShareOfRocMargin(tables, series, margin == Margin::OfRocInGroups);
}
} // namespace bfast::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bfast::cpu
{
namespace
{
/** Expects the margin to be twice the worst round-off that a hunt finds, and not needlessly wide. */
void Hunt(Margin margin, int steps, History history = History::Roc)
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
      settings.history = history;
      settings.order = order;
      settings.trend = order != 2;
      const TimeAxis axis = TimeAxis::Regular(dates + 10, frequency, 1980);
      const Tables tables(Plan(settings, axis, std::vector<BandEncoding>(axis.moments.size())), 32);
      const auto scoreOf = [&](const Traits& traits)
      {
        const int outlier =
            traits[Screened] > 0.5 ? settings.historyDates.value() - AgeOf(tables.plan, traits, OutlierAge) : -1;
        return shareOfMargin(margin, tables, MakeHistory(tables.plan, traits), outlier);
      };
      const double share = Climb(random, steps, scoreOf);
      EXPECT_LT(share, 0.5) << dates << " dates, " << frequency << " a year, order " << order;
      worst = std::max(worst, share);
    }
  testing::Test::RecordProperty("worst", std::to_string(worst));
  // A margin that is derived for the worst case is wider than one that is measured.
  EXPECT_GT(worst, margin == Margin::OfRocInGroups ? 0.01 : 0.05)
      << "Either the hunt is blind, or the margin sends needlessly many pixels the slower way";
}
} // namespace

TEST(Margins, OfRocIsTwiceTheWorstRoundOff)
{
  Hunt(Margin::OfRoc, 1500);
}

TEST(Margins, OfRocInGroupsIsTwiceTheWorstRoundOff)
{
  Hunt(Margin::OfRocInGroups, 1000);
}

TEST(Margins, OfFitsInSinglePrecisionIsTwiceTheWorstRoundOff)
{
  // A fixed history takes its level from its other end.
  for (const History history : {History::Roc, History::All})
    Hunt(Margin::OfSingleFit, 3000, history);
}

TEST(Margins, OfFitsInDoublePrecisionIsTwiceTheWorstRoundOff)
{
  for (const History history : {History::Roc, History::All})
    Hunt(Margin::OfDoubleFit, 1000, history);
}
} // namespace bfast::cpu
#endif
