#pragma once

// This is core/pixel/Roc.h, with all but its first rows in single precision.

#include "kernels/RocRotations.h"
#include "kernels/Tile.h"

namespace bfast::cuda
{
/** The statistic's scale is known only at the end, so its running peak is kept for each step. In shared memory that
 * would halve the warps that fit; in device memory all threads write a step's peaks side by side. */
class RocStatistic
{
public:
  static constexpr int InDoubt = -1;

  __device__ RocStatistic(Strided<float> peaks, int count)
    : m_Peaks(peaks), m_Next(peaks.data), m_Move(peaks.stride), m_Count(count),
      m_Slope(2.0F / static_cast<float>(count))
  {
  }

  __device__ void NoteValue(float value) { m_Farthest = fmaxf(m_Farthest, fabsf(value)); }

  __device__ void NoteResidual(float residual)
  {
    m_Sum += residual;
    m_Squares = fmaf(residual, residual, m_Squares);
    m_Peak = fmaxf(m_Peak, fabsf(m_Sum) * QuickInverse(fmaf(m_Slope, ++m_Step, 1)));
    *m_Next = m_Peak;
    m_Next += m_Move;
  }

  /** Threads end their first rows at different steps. Their later peaks go backwards from one place, to be side by
   * side again. */
  __device__ void Regroup(int lastPlace)
  {
    m_FirstSteps = static_cast<int>(m_Step);
    m_LastPlace = lastPlace;
    m_Next = &m_Peaks[lastPlace];
    m_Move = -m_Move;
  }

  /** Counts the residuals before the cut, or all where there is none. `strain` is the rotations' part of the margin. */
  __device__ int StableCount(const PlanView& plan, float level, float strain) const
  {
    const auto count = static_cast<float>(m_Count);
    const float ofMean = m_Sum * m_Sum / count;
    const float deviation = sqrtf((m_Squares - ofMean) / (count - 1));
    if (!(deviation > fmaxf(RocLeastDeviation, static_cast<float>(2 * RoundOff) * fabsf(level)) &&
          m_Squares < RocMostSquares && ofMean < RocLargestMeanShare * m_Squares))
      return InDoubt;

    const float margin = (count + RocFirstRoundings + strain) * (m_Farthest / deviation + RocNoiseSpread) * RocRoundOff;
    if (!(margin < RocWidestMargin))
      return InDoubt;
    const float unit = deviation * sqrtf(count);
    const auto threshold = static_cast<float>(plan.rocThreshold);
    const auto boundary = static_cast<float>(plan.rocBoundary);
    if (!(m_Peak > (threshold + margin) * unit))
      return m_Peak < (threshold - margin) * unit ? m_Count : InDoubt;
    const int step = FirstAbove((boundary - margin) * unit);
    return PeakAt(step) > (boundary + margin) * unit ? step : InDoubt;
  }

private:
  __device__ float PeakAt(int step) const
  {
    return m_Peaks[step < m_FirstSteps ? step : m_LastPlace + m_FirstSteps - step];
  }

  __device__ int FirstAbove(float limit) const
  {
    int low = 0;
    for (int high = m_Count - 1; low < high;)
    {
      const int middle = (low + high) / 2;
      if (PeakAt(middle) > limit)
        high = middle;
      else
        low = middle + 1;
    }
    return low;
  }

  Strided<float> m_Peaks;
  float* m_Next;
  std::ptrdiff_t m_Move;
  int m_FirstSteps = 0;
  int m_LastPlace = 0;
  int m_Count;
  float m_Slope;
  float m_Step = 0;
  float m_Sum = 0;
  float m_Squares = 0;
  float m_Peak = 0;
  float m_Farthest = 0;
};

/** Returns where the stable history begins, or Doubt::UnknownHistory. */
template <int FixedTerms, class Sample>
__device__ int SelectByRoc(const Chunk& chunk, const Row<Sample>& row, int pixel)
{
  const PlanView& plan = chunk.plan;
  const int terms = ModelSize<FixedTerms>::Terms(plan);
  const int rows = CountValid(row.valid, 0, chunk.period.begin);
  if (rows < terms + 2)
    return 0;
  RocStatistic statistic(chunk.StepsOf(pixel), rows - terms);
  const Backwards fromEnd(row.valid, chunk.period.begin);
  Backwards walk = fromEnd;

  RocRotations<double, FixedTerms> first(terms);
  int done = 0;
  int i = 0;
  do
  {
    i = walk.Next();
    statistic.NoteValue(row.Value(i));
    const float residual = first.Add(plan.Regressors(i), row.Value(i));
    if (++done > terms)
      statistic.NoteResidual(residual);
  } while (done < rows && (done <= terms || !first.HasSettled(done)));

  const float origin = plan.trend ? LoadRegressors<FixedTerms>(chunk, i)[1] : 0;
  RocRotations<float, FixedTerms> later(first, origin);
  const float condition = done < rows ? later.Condition() : 0;
  statistic.Regroup(chunk.period.begin - 1);
  BFAST_NO_UNROLL
  for (; done < rows; ++done)
  {
    i = walk.Next();
    const float value = row.Value(i);
    statistic.NoteValue(value);
    statistic.NoteResidual(later.Add(LoadRegressors<FixedTerms, true>(chunk, i, origin), value));
  }

  const int stable = statistic.StableCount(plan, static_cast<float>(row.level), condition + later.Spreads());
  if (stable == RocStatistic::InDoubt)
    return Doubt::UnknownHistory;
  return terms + stable == rows ? 0 : Backwards(fromEnd).Advance(terms + stable);
}
} // namespace bfast::cuda
