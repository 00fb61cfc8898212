#pragma once

// This is screening and the stepwise processes in single precision. Both compare residuals with a limit, one by one,
// and return false where round-off leaves a comparison in doubt.

#include "kernels/SingleFit.h"

namespace bfast::cuda
{
/** Turns the history's outliers into gaps of the row. */
template <int FixedTerms, class Sample>
__device__ bool ScreenInSingle(const Chunk& chunk, const Row<Sample>& row, const SingleFit<FixedTerms, Sample>& fit,
                               Outcome& outcome)
{
  const float limit = chunk.single.screen * fit.sigma;
  float closest = INFINITY;
  Forwards walk(row.valid, outcome.historyBegin);
  BFAST_NO_UNROLL
  for (int left = outcome.historyCount; left > 0; --left)
  {
    const int i = walk.Next();
    const float excess = fabsf(fit.Residual(i)) - limit;
    closest = fminf(closest, fabsf(excess));
    if (excess > 0)
    {
      row.valid[i / WordBits] ^= 1U << i % WordBits;
      --outcome.historyCount;
    }
  }
  if (IsShort(chunk.plan, outcome.historyCount))
    outcome.status = Status::ShortHistory;
  return closest > fit.MarginAt(limit, limit * fit.sigmaError);
}

/** Completes an outcome with a sound fit and values to monitor. */
template <int FixedTerms, class Sample, class Process>
__device__ bool FollowStepsInSingle(const Chunk& chunk, const Row<Sample>& row,
                                    const SingleFit<FixedTerms, Sample>& fit, Process& process, Outcome& outcome)
{
  const auto level = static_cast<float>(row.level);
  const float meanSize = fabsf(level + fit.mean);
  process.limit = Process::Limit(chunk.plan, fit.sigma, meanSize);
  // Each of the history's values and partial sums is rounded, and the values are on average no larger than this.
  const auto count = static_cast<float>(outcome.historyCount);
  const float size = fabsf(fit.mean) + sqrtf(fit.totalSquares / count);
  const float meanError = Rounding * ((count + 4) * size + 2 * fabsf(level));
  // The true limit is at most this one, which has round-off of its own.
  const float highest = Process::Limit(chunk.plan, fmaf(fit.sigma, fit.sigmaError, fit.sigma), meanSize + meanError);
  const float margin = fit.MarginAt(process.limit, fmaf(highest, 4 * Rounding, highest - process.limit));

  float closest = INFINITY, largest = 0, sum = 0, drift = 0;
  Forwards walk(row.valid, chunk.period.begin);
  BFAST_NO_UNROLL
  for (int left = outcome.monitorCount; left > 0; --left)
  {
    const int i = walk.Next();
    const float residual = fit.Residual(i);
    largest = fmaxf(largest, fabsf(residual));
    sum += residual;
    drift = fmaf(fabsf(sum), Rounding, fmaf(fabsf(residual), fit.RelativeError(), drift));
    if (process.IsOpen(chunk.plan))
      closest = fminf(closest, process.Take(chunk.plan, residual, i));
  }

  const auto monitored = static_cast<float>(outcome.monitorCount);
  outcome.SetCrossing(process.crossing);
  outcome.magnitude = process.Magnitude(sum / monitored);
  outcome.processMax = largest;
  outcome.processMean = sum / monitored;
  // A residual beyond the range of floats has made the drift infinite or NaN.
  return closest > margin && drift < LargestError * fmaf(fit.sigma, monitored, fabsf(sum)) && drift < 1e20F;
}
} // namespace bfast::cuda
