#pragma once

#include "kernels/SingleFit.h"

namespace bfast::cuda
{
/** This is TestSums of core/pixel/Test.h in single precision. Each step says whether it is sure despite round-off. */
template <int FixedTerms, class Sample>
class SingleTest
{
public:
  __device__ SingleTest(const Chunk& chunk, const Row<Sample>& row, const SingleFit<FixedTerms, Sample>& fit,
                        Outcome& outcome, int pixel)
    : m_Chunk(chunk), m_Row(row), m_Fit(fit), m_Outcome(outcome), m_OfHistory(chunk.StepsOf(pixel))
  {
  }

  /** Sums the residuals that the process starts with, while the row still has the history. They wait in device memory,
   * with the threads' sums for one step next to each other. The outcome must have a sound fit and values to
   * monitor. */
  __device__ void Start()
  {
    m_Lag = LagOf(m_Chunk.plan, m_Outcome.historyCount);
    m_Margin = static_cast<float>(m_Lag) * m_Fit.error;
    if (m_Lag == 0)
      return;
    Forwards walk(m_Row.valid, Backwards(m_Row.valid, m_Chunk.period.begin).Advance(m_Lag));
    Strided<float> place = m_OfHistory;
    BFAST_NO_UNROLL
    for (int left = m_Lag; left > 0; --left, place = place + 1)
      Add(place[0] = m_Fit.Residual(walk.Next()), 0, m_Sum, m_Margin);
  }

  /** Completes the outcome, and uses up the window's samples. Returns false where double precision must decide. */
  __device__ bool Finish()
  {
    StoreResiduals();
    return FollowProcess() && FindMagnitude();
  }

private:
  /** Stores the window's residuals, without gaps. */
  __device__ void StoreResiduals() const
  {
    Forwards walk(m_Row.valid, m_Chunk.period.begin);
    const float* end = m_Row.residuals + m_Outcome.monitorCount;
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
    float sum = m_Sum;
    float margin = m_Margin;
    Strided<float> ofHistory = m_OfHistory;
    float leaving = m_Lag > 0 ? ofHistory[0] : 0;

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
      Add(*entering, leaving, sum, margin);
      // Device memory is slow, so the next to leave is asked for a step ahead.
      if (step < m_Lag)
        leaving = (ofHistory = ofHistory + 1)[0];
      else if (m_Lag > 0)
        leaving = entering[1 - m_Lag];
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
    m_Outcome.magnitude = MedianInPlace(m_Row.residuals, m_Outcome.monitorCount, m_WindowSum);
    const float error = m_Fit.error + m_Fit.RelativeError() * (fabsf(m_Outcome.magnitude) + m_Fit.sigma);
    return m_Outcome.status != Status::Break || !FiltersBreaks(plan) || !IsNearFilter(plan, m_Outcome.magnitude, error);
  }

  const Chunk& m_Chunk;
  const Row<Sample>& m_Row;
  const SingleFit<FixedTerms, Sample>& m_Fit;
  Outcome& m_Outcome;
  Strided<float> m_OfHistory;
  int m_Lag = 0;
  /** These are the sum and its margin at the end of the history. */
  float m_Sum = 0;
  float m_Margin = 0;
  float m_WindowSum = 0;
};
} // namespace bfast::cuda
