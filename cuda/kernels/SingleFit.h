#pragma once

#include "kernels/NormalMatrix.h"
#include "kernels/Tile.h"

namespace bfast::cuda
{
/** A residual or coefficient may be off by this share of sigma, half of what the comparison with R allows. */
constexpr float LargestError = 5e-4F;

/** This fits least squares in single precision: the normal equations, one step of refinement, and bounds on what is
 * left of the round-off. The bounds are of first order in the rounding; docs/gpu.md derives them. */
template <int FixedTerms, class Sample>
class SingleFit
{
public:
  __device__ SingleFit(const Chunk& chunk, const Row<Sample>& row) : m_Chunk(chunk), m_Row(row) {}

  /** Fits the stable history of an outcome whose counts allow a test. */
  __device__ void Fit(const Outcome& outcome)
  {
    m_Begin = outcome.historyBegin;
    m_Count = outcome.historyCount;
    m_MonitorCount = outcome.monitorCount;
    m_Coefficients = {};
    residualSquares = totalSquares = 0;
    if (m_Chunk.plan.trend)
    {
      // A history that was cut short lies far from the centre of the dates.
      const float first = TimeOf(m_Begin);
      m_Centre = (first + TimeOf(Backwards(m_Row.valid, m_Chunk.period.begin).Next())) / 2;
      m_HistoryReach = fmaxf(1, m_Centre - first);
      m_WindowReach = fmaxf(1, TimeOf(m_Chunk.period.end - 1) - m_Centre);
    }
    NormalMatrix<FixedTerms> matrix(Terms());
    mean = SumProducts(matrix);
    Vector columns;
    BFAST_UNROLL
    for (int term = 0; term < Terms(); ++term)
      columns[term] = sqrtf(fmaxf(matrix.Diagonal(term), static_cast<float>(m_Count)));
    matrix.Factor();
    matrix.Solve(m_Coefficients);

    Vector drift;
    Vector correction = SumResiduals(drift);
    const float corrected = matrix.Solve(correction);
    BFAST_UNROLL
    for (int term = 0; term < Terms(); ++term)
      m_Coefficients[term] += correction[term];
    BoundErrors(matrix, columns, drift, corrected);
    residualSquares -= corrected;
    sigma = sqrtf(residualSquares / static_cast<float>(m_Count - m_Chunk.plan.termCount));
  }

  __device__ float Residual(int observation) const
  {
    return Residual(RegressorsAt(observation), m_Row.Value(observation));
  }

  /** Returns a coefficient as the per-pixel version has it. Choosing, not indexing, keeps them in registers. */
  __device__ double operator[](int wanted) const
  {
    if (wanted == 0)
      return m_Row.level + m_Coefficients[0] - static_cast<double>(m_Coefficients[1]) * m_Centre;
    float chosen = 0;
    BFAST_UNROLL
    for (int term = 1; term < Terms(); ++term)
      chosen = term == wanted ? m_Coefficients[term] : chosen;
    return chosen;
  }

  /** Returns what a residual is off by besides `error`, as a share of itself. */
  __device__ float RelativeError() const { return static_cast<float>(Terms() + 3) * Rounding; }

  /** Whether the errors are small enough to go on. */
  __device__ bool IsSound() const { return error < LargestError * sigma && sigmaError < LargestError; }

  /** Returns how close a residual may come to a limit that is off by `limitError`, before their order is in doubt. */
  __device__ float MarginAt(float limit, float limitError) const
  {
    return fmaf(limit, RelativeError() + 4 * Rounding, error + limitError);
  }

  /** This is the history's mean, less the row's level. */
  float mean = 0;
  float sigma = 0;
  float residualSquares = 0;
  float totalSquares = 0;
  /** The most that any residual or coefficient is off by; infinite or NaN where that cannot be said. */
  float error = 0;
  /** Sigma is off by at most this share of itself. */
  float sigmaError = 0;

private:
  using Vector = TermVector<FixedTerms>;

  __device__ int Terms() const { return ModelSize<FixedTerms>::Terms(m_Chunk.plan); }
  __device__ Vector RegressorsAt(int observation) const
  {
    return LoadRegressors<FixedTerms>(m_Chunk, observation, m_Centre);
  }
  __device__ float TimeOf(int observation) const { return LoadRegressors<FixedTerms>(m_Chunk, observation)[1]; }

  __device__ float Residual(const Vector& regressors, float value) const
  {
    BFAST_UNROLL
    for (int term = 0; term < Terms(); ++term)
      value = fmaf(-m_Coefficients[term], regressors[term], value);
    return value;
  }

  /** Visits the values of the stable history, with their regressors. */
  template <class Visitor>
  __device__ void ForEachValue(const Visitor& visitor) const
  {
    Forwards walk(m_Row.valid, m_Begin);
    BFAST_NO_UNROLL
    for (int left = m_Count; left > 0; --left)
    {
      const int i = walk.Next();
      visitor(RegressorsAt(i), m_Row.Value(i));
    }
  }

  /** Sums X'X, and X'y in the coefficients. Returns the mean of y. */
  __device__ float SumProducts(NormalMatrix<FixedTerms>& matrix)
  {
    const auto add = [&](const Vector& regressors, float value)
    {
      matrix.Add(regressors);
      BFAST_UNROLL
      for (int term = 0; term < Terms(); ++term)
        m_Coefficients[term] = fmaf(regressors[term], value, m_Coefficients[term]);
    };
    ForEachValue(add);
    return m_Coefficients[0] / static_cast<float>(m_Count);
  }

  /** Returns X'e, which is zero for an exact fit. A sum is off by at most a rounding of each of its partial sums, and
   * `drift` adds those up: far less than the worst case, as residuals cancel. */
  __device__ Vector SumResiduals(Vector& drift)
  {
    Vector sums;
    const auto add = [&](const Vector& regressors, float value)
    {
      const float residual = Residual(regressors, value);
      residualSquares = fmaf(residual, residual, residualSquares);
      totalSquares = fmaf(value - mean, value - mean, totalSquares);
      BFAST_UNROLL
      for (int term = 0; term < Terms(); ++term)
      {
        sums[term] = fmaf(regressors[term], residual, sums[term]);
        drift[term] += fabsf(sums[term]);
      }
    };
    ForEachValue(add);
    return sums;
  }

  /** Returns the roundings by which the second regressor, at most `reach` in size, is off. Waves are off by one. */
  __device__ float TrendRoundings(float reach) const { return m_Chunk.plan.trend ? 2 * reach + fabsf(m_Centre) : 1; }

  /** Returns the round-off in working out one residual from the coefficients. */
  __device__ float EvaluationError(float reach) const
  {
    float size = 0;
    BFAST_UNROLL
    for (int term = 1; term < Terms(); ++term)
      size = fmaf(fabsf(m_Coefficients[term]), term == 1 ? reach : 1, size);
    return Rounding * (static_cast<float>(Terms() + 5) * size + 4 * fabsf(m_Coefficients[0]) +
                       fabsf(m_Coefficients[1]) * TrendRoundings(reach));
  }

  /** Returns the most that a fitted value moves as the fit moves by 1 over the whole history. */
  __device__ float LargestLeverage(const NormalMatrix<FixedTerms>& matrix) const
  {
    float largest = 0;
    Forwards walk(m_Row.valid, m_Begin);
    BFAST_NO_UNROLL
    for (int left = m_Count + m_MonitorCount; left > 0; --left)
    {
      Vector regressors = RegressorsAt(walk.Next());
      largest = fmaxf(largest, matrix.Whiten(regressors));
    }
    return sqrtf(largest);
  }

  __device__ void BoundErrors(const NormalMatrix<FixedTerms>& matrix, const Vector& columns, const Vector& drift,
                              float corrected)
  {
    const auto count = static_cast<float>(m_Count);
    const float norm = sqrtf(residualSquares);
    const float trendRoundings = TrendRoundings(m_HistoryReach);
    float condition = 0;
    float sumsError = 0;
    float leverage = 0;
    float ofCoefficients = 0;
    BFAST_UNROLL
    for (int term = 0; term < Terms(); ++term)
    {
      const float sensitivity = matrix.Sensitivity(term);
      condition = fmaf(sensitivity, columns[term], condition);
      sumsError = fmaf(sensitivity, drift[term] + (term == 1 ? trendRoundings : 1) * columns[0] * norm, sumsError);
      leverage = fmaf(sensitivity, term == 1 ? m_WindowReach : 1, leverage);
      // The intercept is reported at the window's start, with the trend's share.
      ofCoefficients = term <= 1 ? leverage : fmaxf(ofCoefficients, sensitivity);
    }
    // The share of the first fit's error that refinement leaves.
    const float left =
        (count + static_cast<float>(3 * Terms() + 12) + 2 * trendRoundings) * Rounding * condition * condition;
    // The distance between this fit and the exact one, over the whole history.
    const float distance = EvaluationError(m_HistoryReach) * columns[0] + RelativeError() * norm +
                           Rounding * sumsError + left * sqrtf(corrected);

    // Within these limits, terms of higher order add less than the allowance, and nothing underflows or overflows.
    constexpr float MostLeft = 0.1F;
    constexpr float Allowance = 1.25F;
    const float leastNorm =
        fmaxf(1e-12F, static_cast<float>(100 * RoundOff) * fabsf(static_cast<float>(m_Row.level)) * columns[0]);
    const bool bounded =
        left < MostLeft && corrected < MostLeft * residualSquares && norm > leastNorm && totalSquares < 1e30F;
    const auto errorAt = [&](float factor) { return Allowance * (factor * distance + EvaluationError(m_WindowReach)); };
    error = bounded ? errorAt(leverage) : INFINITY;
    // That sum of the terms' leverages is far too large for many terms, or where a season is always missing.
    if (bounded && error * columns[0] > LargestError * norm)
      error = errorAt(fmaxf(ofCoefficients, LargestLeverage(matrix)));
    sigmaError = Allowance * (2 * distance / norm + count * Rounding / 2);
  }

  const Chunk& m_Chunk;
  const Row<Sample>& m_Row;
  int m_Begin = 0;
  int m_Count = 0;
  int m_MonitorCount = 0;
  Vector m_Coefficients;
  /** These say what is taken off the trend, and how large it then is in the history and in the window. */
  float m_Centre = 0;
  float m_HistoryReach = 1;
  float m_WindowReach = 1;
};
} // namespace bfast::cuda
