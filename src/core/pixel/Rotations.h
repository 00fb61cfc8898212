#pragma once

#include "core/pixel/Series.h"

namespace bfast
{
/** Code for a model size known at compile time is unrolled; 0 stands for any size. */
template <int FixedTerms>
struct ModelSize
{
  static constexpr int Capacity = FixedTerms != 0 ? FixedTerms : MaxTerms;

  BFAST_HOST_DEVICE static int Terms(const PlanView& plan) { return FixedTerms != 0 ? FixedTerms : plan.termCount; }
};

/** A squared pivot starts from this, so that the first rows need no case of their own. It lies above the round-off of a
 * dependent row and far below any pivot that counts. */
constexpr double VanishingPivot = 1e-28;

/** This fits least squares, one observation at a time, by Givens rotations without square roots (Gentleman 1973).
 * X'X = U'DU, with U unit upper triangular; the values ride along as a last column. */
template <int FixedTerms = 0>
class Rotations
{
public:
  BFAST_HOST_DEVICE explicit Rotations(const PlanView& plan) : m_Terms(Size::Terms(plan))
  {
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
      m_Pivots[i] = VanishingPivot;
  }

  /** Returns the recursive residual: the error of the fit so far at this observation, at the variance of the noise. */
  BFAST_HOST_DEVICE double Add(const double* regressors, double value)
  {
    double row[Size::Capacity + 1] = {};
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
      row[i] = regressors[i];
    row[Terms()] = value;

    double weight = 1;
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
    {
      const double pivot = m_Pivots[i] + weight * row[i] * row[i];
      const double inverse = 1 / pivot;
      const double keep = m_Pivots[i] * inverse;
      const double gain = weight * row[i] * inverse;
      m_Pivots[i] = pivot;
      weight *= keep;
      BFAST_UNROLL
      for (int k = i + 1; k <= Terms(); ++k)
      {
        double& upper = m_Upper[Triangle(k - 1, i)];
        const double entry = row[k];
        row[k] = entry - row[i] * upper;
        upper = keep * upper + gain * entry;
      }
    }
    return row[Terms()] * std::sqrt(weight);
  }

  BFAST_HOST_DEVICE double SquaredPivot(int term) const { return m_Pivots[term]; }

  BFAST_HOST_DEVICE void Solve(double* coefficients) const
  {
    BFAST_UNROLL
    for (int i = Terms() - 1; i >= 0; --i)
    {
      coefficients[i] = m_Upper[Triangle(Terms() - 1, i)];
      BFAST_UNROLL
      for (int k = i + 1; k < Terms(); ++k)
        coefficients[i] -= m_Upper[Triangle(k - 1, i)] * coefficients[k];
    }
  }

private:
  using Size = ModelSize<FixedTerms>;

  BFAST_HOST_DEVICE int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }

  int m_Terms;
  double m_Pivots[Size::Capacity] = {};
  double m_Upper[Triangle(Size::Capacity)] = {};
};
} // namespace bfast
