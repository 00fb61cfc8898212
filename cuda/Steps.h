#pragma once

// What each kernel does for one pixel. The method itself is that of core/pixel.

#include "Chunk.h"
#include "core/pixel/Fit.h"

namespace bfast::cuda
{
BFAST_HOST_DEVICE inline void LoadPixel(const Chunk& chunk, std::ptrdiff_t pixel)
{
  const PlanView& plan = chunk.plan;
  const Strided<double> series = chunk.RowOf(chunk.series, pixel);
  LoadSeries(plan, chunk.block, pixel, series);

  const int historyEnd = plan.periods[plan.periodCount - 1].begin;
  const int count = CountValid(series, plan.historyBegin, historyEnd);
  PixelState& state = chunk.states[pixel];
  state = {};
  state.usesSharedInverse = chunk.hasSharedInverse && count == historyEnd - plan.historyBegin;
  // All that write here write the same.
  if (count > 0)
    (state.usesSharedInverse ? chunk.needs->sharedInverse : chunk.needs->ownEquations) = 1;
}

/** Chooses the stable history, and writes the two matrices whose products with the plan's tables are its sums. */
template <int FixedTerms>
BFAST_HOST_DEVICE void PreparePixel(const Chunk& chunk, std::ptrdiff_t pixel)
{
  const PlanView& plan = chunk.plan;
  PixelState& state = chunk.states[pixel];
  if (!IsOpen(plan, state.tally))
    return;
  const Period& period = plan.periods[chunk.window];
  const Series series = chunk.RowOf(chunk.series, pixel);
  const Strided<double> work = chunk.RowOf(chunk.work, pixel);
  const int begin = plan.history == History::Roc         ? SelectByRoc<FixedTerms>(plan, series, period.begin, work)
                    : plan.history == History::BaiPerron ? chunk.RowOf(chunk.historyBegins, pixel)[chunk.window]
                                                         : plan.historyBegin;
  state.outcome = CountObservations(plan, period, series, begin);
  const double level = state.level = series[FirstValid(series, begin, period.begin - 1)];
  const Strided<double> weights = chunk.RowOf(chunk.weights, pixel);
  for (int i = plan.historyBegin; i < period.begin; ++i)
  {
    const bool stable = i >= begin && IsValid(series[i]);
    work[i] = stable ? series[i] - level : 0;
    if (!state.usesSharedInverse)
      weights[i] = stable ? 1 : 0;
  }
}

template <int FixedTerms>
BFAST_HOST_DEVICE void SolvePixel(const Chunk& chunk, std::ptrdiff_t pixel)
{
  using Size = ModelSize<FixedTerms>;
  const PlanView& plan = chunk.plan;
  PixelState& state = chunk.states[pixel];
  if (!IsOpen(plan, state.tally) || !state.outcome.IsTested())
    return;
  const Strided<double> stored = chunk.RowOf(chunk.coefficients, pixel);
  const Series given = state.usesSharedInverse ? chunk.RowOf(chunk.sharedCoefficients, pixel) : stored;
  double coefficients[Size::Capacity] = {};
  BFAST_UNROLL
  for (int term = 0; term < Size::Terms(plan); ++term)
    coefficients[term] = given[term];

  if (state.usesSharedInverse || FitByNormalEquations<FixedTerms>(plan, chunk.RowOf(chunk.sums, pixel), coefficients))
    coefficients[0] += state.level;
  else if (!FitByRotations<FixedTerms>(plan, chunk.RowOf(chunk.series, pixel), state.outcome.historyBegin,
                                       plan.periods[chunk.window].begin, coefficients))
    state.outcome.status = Status::Untestable;
  BFAST_UNROLL
  for (int term = 0; term < Size::Terms(plan); ++term)
    stored[term] = coefficients[term];
}

/** From the predictions to the result bands: residuals, sigma, process, boundary and median. */
BFAST_HOST_DEVICE inline void TestPixel(const Chunk& chunk, std::ptrdiff_t pixel)
{
  const PlanView& plan = chunk.plan;
  PixelState& state = chunk.states[pixel];
  if (!IsOpen(plan, state.tally))
    return;
  const Period period = plan.periods[chunk.window];
  const Series series = chunk.RowOf(chunk.series, pixel);
  Outcome outcome = state.outcome;
  if (outcome.IsTested())
  {
    const Strided<double> residuals = chunk.RowOf(chunk.work, pixel);
    for (int i = outcome.historyBegin; i < period.end; ++i)
      residuals[i] = series[i] - residuals[i];
    TestResiduals(plan, period, series, residuals, chunk.RowOf(reinterpret_cast<float*>(chunk.weights), pixel),
                  outcome);
  }
  Record(plan, period, outcome, chunk.RowOf(chunk.coefficients, pixel), state.tally,
         chunk.results + pixel * plan.resultBandCount);
}
} // namespace bfast::cuda
