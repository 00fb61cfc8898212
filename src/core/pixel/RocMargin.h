#pragma once

// Only the first rows of ROC are badly conditioned, and both engines try the rest in single precision. These say when
// they may begin, and when a cut found so is that of double precision.
//
// Rotations give the exact residuals of slightly perturbed rows, so errors are in proportion to the size of the values:
// their largest distance from the level, in deviations. The statistic is a sum of residuals over the root of their
// count. To first order, it moves by that size times one rounding for each of these:
// - Each residual. The factor is rounded at every row, and all later residuals inherit the error: after q rows it has
//   grown like the root of q, so the sum's has like q times that.
// - Each unit of a row's spread, 1 + x' inv(X'X) x. A row that outweighs those before it, as after a long gap, cancels
//   as many digits of the factor.
// - Each unit of the condition at the change of precision, the root of the rows so far times the trace of inv(X'X).
//   Coefficients can be that much larger than the values, and they multiply the rounding of the regressors.
// The constants are not derived. test/cpu/MarginTest.cxx hunts for the history that uses most of this margin.

#include "core/pixel/Roc.h"

namespace bfast
{
/** The rotations have settled once no squared pivot is under this share of their rows. */
constexpr double LeastSettledPivot = 0.005;

/** One rounding is a float's last digit. */
constexpr float RocRoundOff = 1.2e-7F;
/** The first rows' results and the test itself bring so many roundings, however few the residuals. */
constexpr float RocFirstRoundings = 16;
/** The deviations that the noise itself spreads over. */
constexpr float RocNoiseSpread = 3;
/** Beyond this, errors of first order are not all. */
constexpr float RocWidestMargin = 0.1F;

/** The range in which single precision holds the residuals' squares. */
constexpr float RocLeastDeviation = 1e-12F;
constexpr float RocMostSquares = 1e30F;
/** A sum of squares of which more is the mean's leaves few digits to the deviation. */
constexpr float RocLargestMeanShare = 0.9F;
} // namespace bfast
