#pragma once

#include "kernels/SingleFit.h"

namespace bfast::cuda
{
/** This is TestSums of core/pixel/Test.h in single precision. Each step says whether it is sure despite round-off. */
template <int FixedTerms, class Sample>
class SingleTest
{
public:
  /** The outcome must have a sound fit and values to monitor. */
  __device__ SingleTest(const Chunk& chunk, const Row<Sample>& row, const SingleFit<FixedTerms, Sample>& fit,
                        Outcome& outcome)
    : m_Chunk(chunk), m_Row(row), m_Fit(fit), m_Outcome(outcome), m_Lag(LagOf(chunk.plan, outcome.historyCount))
  {
  }

  /** Completes the outcome, and uses up the row's samples. Returns false where double precision must decide. */
  __device__ bool Run()
  {
    StoreResiduals();
    return FollowProcess() && FindMagnitude();
  }

private:
  /** Stores the residuals that the process starts with, then the window's, without gaps. */
  __device__ void StoreResiduals() const
  {
    const int begin = m_Chunk.period.begin;
    Forwards walk(m_Row.valid, m_Lag > 0 ? Backwards(m_Row.valid, begin).Advance(m_Lag) : begin);
    const float* end = m_Row.residuals + m_Lag + m_Outcome.monitorCount;
    BFAST_NO_UNROLL
    for (float* place = m_Row.residuals; place != end; ++place)
    {
      const float residual = m_Fit.Residual(walk.Next());
      // The compiler may not assume that samples of another type lie elsewhere.
      asm volatile("" ::: "memory");
      *place = residual;
    }
  }

  /** A residual leaves the sum as it came, so only the errors of those inside it count. `drift` gathers the rest. */
  __device__ void Add(float entering, float leaving, float& sum, float& drift) const
  {
    sum += entering - leaving;
    drift = fmaf(fabsf(sum), Rounding, fmaf(fabsf(entering), m_Fit.RelativeError() + 2 * Rounding, drift));
  }

  __device__ bool FollowProcess()
  {
    const PlanView& plan = m_Chunk.plan;
    const float* entering = m_Row.residuals;
    float sum = 0;
    float margin = static_cast<float>(m_Lag) * m_Fit.error;
    for (; entering != m_Row.residuals + m_Lag; ++entering)
      Add(*entering, 0, sum, margin);

    const int m = m_Outcome.historyCount;
    const float unit = m_Fit.sigma * sqrtf(static_cast<float>(m));
    // Sigma's, and the roundings of the boundary itself, most of them in its logarithms.
    const float boundaryError = m_Fit.sigmaError + 32 * Rounding;
    const auto criticalValue = static_cast<float>(plan.criticalValue);
    float largest = 0;
    float total = 0;
    int crossing = 0;
    bool sure = true;
    BFAST_NO_UNROLL
    for (int step = 1; step <= m_Outcome.monitorCount; ++step, ++entering)
    {
      Add(*entering, m_Lag > 0 ? entering[-m_Lag] : 0, sum, margin);
      margin += m_Lag > 0 ? 0 : m_Fit.error;
      m_WindowSum += *entering;
      largest = fmaxf(largest, fabsf(sum));
      total += sum;
      if (crossing != 0)
        continue;
      const float square = SquaredBoundary(plan.process, criticalValue, m_Chunk.single.logarithms, m, m + step);
      const float boundary = unit * square * QuickInverseRoot(square);
      const float excess = fabsf(sum) - boundary;
      const float doubt = fmaf(boundary, boundaryError, margin);
      if (excess >= -doubt)
      {
        crossing = step;
        sure = excess > doubt;
      }
    }

    if (crossing != 0)
    {
      m_Outcome.status = Status::Break;
      m_Outcome.breakObservation =
          Backwards(m_Row.valid, m_Chunk.period.end).Advance(m_Outcome.monitorCount + 1 - crossing);
    }
    m_Outcome.processMax = largest / unit;
    m_Outcome.processMean = total / unit / static_cast<float>(m_Outcome.monitorCount);
    const bool shown = plan.Wants(Layer::ProcessMax) || plan.Wants(Layer::ProcessMean);
    // A residual beyond the range of floats has made the margin infinite or NaN.
    return sure && margin < 1e20F && (!shown || margin < LargestError * (largest + unit));
  }

  __device__ bool FindMagnitude() const
  {
    const PlanView& plan = m_Chunk.plan;
    m_Outcome.magnitude = MedianInPlace(m_Row.residuals + m_Lag, m_Outcome.monitorCount, m_WindowSum);
    const float error = m_Fit.error + m_Fit.RelativeError() * (fabsf(m_Outcome.magnitude) + m_Fit.sigma);
    return m_Outcome.status != Status::Break || !FiltersBreaks(plan) || !IsNearFilter(plan, m_Outcome.magnitude, error);
  }

  const Chunk& m_Chunk;
  const Row<Sample>& m_Row;
  const SingleFit<FixedTerms, Sample>& m_Fit;
  Outcome& m_Outcome;
  int m_Lag;
  float m_WindowSum = 0;
};
} // namespace bfast::cuda
