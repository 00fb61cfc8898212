#pragma once

#include "core/pixel/Rotations.h"

namespace bfast
{
using Coefficients = double[MaxTerms];

/** This is R's limit for a QR pivot as a share of its column, squared. */
constexpr double LeastSquaredPivot = 1e-14;
/** Normal equations square the condition: with a squared pivot under this share, a fit is left to rotations. */
constexpr double LeastTrustedPivot = 1e-8;

/** Fits the valid observations from begin up to end. Returns false where their dates do not determine the model. */
template <int FixedTerms = 0>
BFAST_HOST_DEVICE bool FitByRotations(const PlanView& plan, Series series, int begin, int end, double* coefficients)
{
  using Size = ModelSize<FixedTerms>;
  // Fitting the differences from one of the values keeps a constant history exact.
  const double level = series[FirstValid(series, begin, end - 1)];
  Rotations<FixedTerms> rotations(plan);
  double columnSquares[Size::Capacity] = {};
  for (int i = begin; i < end; ++i)
  {
    if (!IsValid(series[i]))
      continue;
    const double* regressors = plan.Regressors(i);
    rotations.Add(regressors, series[i] - level);
    BFAST_UNROLL
    for (int term = 0; term < Size::Terms(plan); ++term)
      columnSquares[term] += regressors[term] * regressors[term];
  }
  rotations.Solve(coefficients);
  coefficients[0] += level;

  bool determined = true;
  BFAST_UNROLL
  for (int term = 0; term < Size::Terms(plan); ++term)
  {
    // A sine at its zeros is a column of round-off: measure that against the intercept's column instead.
    const double column = std::fmax(columnSquares[term], 1e-4 * columnSquares[0]);
    determined = determined && rotations.SquaredPivot(term) >= LeastSquaredPivot * column;
  }
  return determined;
}

/** Solves X'X b = X'y by Cholesky's method, from the sums of the plan's products. `coefficients` holds X'y at first.
 * Returns false where the result is not to be trusted. */
template <int FixedTerms = 0>
BFAST_HOST_DEVICE bool FitByNormalEquations(const PlanView& plan, Strided<const double> sums, double* coefficients)
{
  using Size = ModelSize<FixedTerms>;
  const int terms = Size::Terms(plan);
  // X'X = L D L', with D on the diagonal of L.
  double lower[Triangle(Size::Capacity)] = {};
  double inverse[Size::Capacity] = {};
  bool trusted = true;
  BFAST_UNROLL
  for (int i = 0; i < terms; ++i)
  {
    double* row = lower + Triangle(i);
    BFAST_UNROLL
    for (int k = 0; k <= i; ++k)
    {
      const GramEntry& entry = plan.gram[Triangle(i, k)];
      row[k] = entry.firstWeight * sums[entry.first] + entry.secondWeight * sums[entry.second];
    }
    const double column = std::fmax(row[i], sums[0]);
    BFAST_UNROLL
    for (int k = 0; k < i; ++k)
    {
      const double scaled = row[k];
      row[k] *= inverse[k];
      BFAST_UNROLL
      for (int later = k + 1; later <= i; ++later)
        row[later] -= scaled * lower[Triangle(later, k)];
      coefficients[i] -= row[k] * coefficients[k];
    }
    trusted = trusted && row[i] > LeastTrustedPivot * column;
    inverse[i] = 1 / row[i];
  }
  BFAST_UNROLL
  for (int i = terms - 1; i >= 0; --i)
  {
    coefficients[i] *= inverse[i];
    BFAST_UNROLL
    for (int k = i + 1; k < terms; ++k)
      coefficients[i] -= lower[Triangle(k, i)] * coefficients[k];
  }
  return trusted;
}

template <class Terms>
BFAST_HOST_DEVICE double Predict(const PlanView& plan, const Terms& coefficients, int observation)
{
  double prediction = 0;
  for (int term = 0; term < plan.termCount; ++term)
    prediction += plan.Regressors(observation)[term] * coefficients[term];
  return prediction;
}
} // namespace bfast
