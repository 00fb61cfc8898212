#pragma once

#include "kernels/Single.h"

namespace bfast::cuda
{
/** This holds X'X, and then its Cholesky factor L. */
template <int FixedTerms>
class NormalMatrix
{
public:
  using Vector = TermVector<FixedTerms>;

  __device__ explicit NormalMatrix(int terms) : m_Terms(terms) {}

  __device__ void Add(const Vector& row)
  {
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
    {
      BFAST_UNROLL
      for (int k = 0; k <= i; ++k)
        At(i, k) = k == 0 ? At(i, k) + row[i] : fmaf(row[i], row[k], At(i, k));
    }
  }

  __device__ float Diagonal(int term) const { return At(term, term); }

  /** Leaves inverses on the diagonal. A matrix that has no factor leaves NaN or infinity. */
  __device__ void Factor()
  {
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
    {
      BFAST_UNROLL
      for (int k = 0; k <= i; ++k)
      {
        BFAST_UNROLL
        for (int earlier = 0; earlier < k; ++earlier)
          At(i, k) = fmaf(-At(i, earlier), At(k, earlier), At(i, k));
        At(i, k) = k < i ? At(i, k) * At(k, k) : QuickInverseRoot(At(i, i));
      }
    }
  }

  /** Divides by L, and returns the squares of the result: v' (X'X)^-1 v. The terms before `first` are zero. */
  __device__ float Whiten(Vector& vector, int first = 0) const
  {
    float squares = 0;
    BFAST_UNROLL
    for (int i = 0; i < Terms(); ++i)
    {
      if (i < first)
        continue;
      BFAST_UNROLL
      for (int k = 0; k < i; ++k)
        if (k >= first)
          vector[i] = fmaf(-At(i, k), vector[k], vector[i]);
      vector[i] *= At(i, i);
      squares = fmaf(vector[i], vector[i], squares);
    }
    return squares;
  }

  /** Turns X'y into the coefficients. Returns the squares that they explain. */
  __device__ float Solve(Vector& vector) const
  {
    const float explained = Whiten(vector);
    BFAST_UNROLL
    for (int i = Terms() - 1; i >= 0; --i)
    {
      BFAST_UNROLL
      for (int k = i + 1; k < Terms(); ++k)
        vector[i] = fmaf(-At(k, i), vector[k], vector[i]);
      vector[i] *= At(i, i);
    }
    return explained;
  }

  /** Returns the root of a diagonal entry of (X'X)^-1. */
  __device__ float Sensitivity(int term) const
  {
    Vector unit;
    unit[term] = 1;
    const float squares = Whiten(unit, term);
    return squares * QuickInverseRoot(squares);
  }

private:
  __device__ int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }
  __device__ float& At(int row, int column) { return m_Lower[Triangle(row, column)]; }
  __device__ float At(int row, int column) const { return m_Lower[Triangle(row, column)]; }

  int m_Terms;
  float m_Lower[Triangle(ModelSize<FixedTerms>::Capacity)] = {};
};
} // namespace bfast::cuda
