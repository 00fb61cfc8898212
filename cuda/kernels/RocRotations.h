#pragma once

#include "core/pixel/RocMargin.h"
#include "kernels/Single.h"

namespace bfast::cuda
{
/** This is core/pixel/Rotations.h for recursive residuals alone, with as few steps in double precision as they allow.
 * The first rows take doubles, and floats go on from there once the rotations have settled. */
template <class Real, int FixedTerms>
class RocRotations
{
public:
  __device__ explicit RocRotations(int terms) : m_Terms(terms)
  {
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
      m_Pivots[i] = VanishingPivot;
  }

  /** The second regressor is counted from `origin` on, which changes no residual but spares a trend's digits. */
  template <class Wider>
  __device__ RocRotations(const RocRotations<Wider, FixedTerms>& soFar, float origin) : m_Terms(soFar.m_Terms)
  {
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
      m_Pivots[i] = static_cast<Real>(soFar.m_Pivots[i]);
    BFAST_UNROLL
    for (int i = 0; i < Triangle(Terms()); ++i)
      m_Upper[i] = static_cast<Real>(i == 0 ? soFar.m_Upper[i] - origin : soFar.m_Upper[i]);
  }

  /** Adds a row, and returns its recursive residual. */
  template <class Regressors>
  __device__ float Add(const Regressors& regressors, Real value)
  {
    Real row[Capacity + 1];
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
      row[i] = i == 0 ? 1 : regressors[i];
    row[Terms()] = value;

    Real weight = 1;
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
    {
      const Real weighted = weight * row[i];
      const Real pivot = std::fma(weighted, row[i], m_Pivots[i]);
      const Real inverse = Inverse(pivot);
      const Real keep = m_Pivots[i] * inverse;
      const Real gain = weighted * inverse;
      // Each of the first rows is used up, to the last digit, by a pivot that no row has reached before.
      const bool usedUp = !IsSingle && __double_as_longlong(m_Pivots[i]) == __double_as_longlong(VanishingPivot) &&
                          !Exceeds(keep, 1e-16);
      m_Pivots[i] = pivot;
      weight *= keep;
      BFAST_UNROLL
      for (int k = i + 1; k <= Terms(); ++k)
      {
        Real& upper = m_Upper[Triangle(k - 1, i)];
        const Real entry = row[k];
        row[k] = std::fma(-row[i], upper, entry);
        // Adding the change saves a step, but is stable only where a row changes little.
        upper = i == 0 || IsSingle ? std::fma(gain, row[k], upper) : std::fma(gain, entry, keep * upper);
      }
      if (usedUp)
        return 0;
    }
    const auto singleWeight = static_cast<float>(weight);
    const float rootOfSpread = QuickInverseRoot(singleWeight);
    if (IsSingle)
      m_Spreads = fmaf(rootOfSpread, rootOfSpread, m_Spreads);
    return static_cast<float>(row[Terms()]) * singleWeight * rootOfSpread;
  }

  /** This and Condition are terms of the margin. */
  __device__ float Spreads() const { return m_Spreads; }

  __device__ float Condition() const
  {
    float trace = 0;
    BFAST_UNROLL
    for (int column = 0; column < Terms(); ++column)
    {
      // A column of the factor's inverse, but for its sign.
      float inverse[Capacity];
      float squares = 1;
      BFAST_UNROLL
      for (int i = column - 1; i >= 0; --i)
      {
        inverse[i] = m_Upper[Triangle(column - 1, i)];
        BFAST_UNROLL
        for (int k = i + 1; k < column; ++k)
          inverse[i] = fmaf(-m_Upper[Triangle(k - 1, i)], inverse[k], inverse[i]);
        squares = fmaf(inverse[i], inverse[i], squares);
      }
      trace = fmaf(squares, Inverse(m_Pivots[column]), trace);
    }
    // The intercept's pivot counts the rows.
    return sqrtf(m_Pivots[0] * trace);
  }

  __device__ bool HasSettled(int rows) const
  {
    // A pixel in doubt costs a GPU far more than a few rows in double precision. These often take it past the first gap
    // of a season, whose next row would outweigh all before it and widen the margin.
    constexpr double Patience = 6;
    const double least = Patience * LeastSettledPivot * rows;
    bool settled = true;
    BFAST_UNROLL
    for (int term = 1; term < Terms(); ++term)
      settled = settled && Exceeds(m_Pivots[term], least);
    return settled;
  }

private:
  template <class, int>
  friend class RocRotations;

  static constexpr bool IsSingle = std::is_same_v<Real, float>;
  static constexpr int Capacity = ModelSize<FixedTerms>::Capacity;

  __device__ int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }
  __device__ static float Inverse(float value) { return QuickInverse(value); }
  __device__ static double Inverse(double value) { return 1 / value; }
  /** Positive doubles have the order of their upper halves, which are compared as integers. */
  __device__ static bool Exceeds(double value, double limit) { return __double2hiint(value) > __double2hiint(limit); }

  int m_Terms;
  float m_Spreads = 0;
  Real m_Pivots[Capacity] = {};
  Real m_Upper[Triangle(Capacity)] = {};
};
} // namespace bfast::cuda
