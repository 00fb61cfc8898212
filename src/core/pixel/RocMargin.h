#pragma once

// Only the first rows of ROC are badly conditioned, and both engines try the rest in single precision. These say when
// they may begin, and when a cut found so is that of double precision. The limits are measured, not derived.

#include "core/pixel/Roc.h"

namespace bfast
{
/** The rotations have settled once no squared pivot is under this share of their rows. */
constexpr double LeastSettledPivot = 0.005;

/** How far round-off may move the statistic, for each residual and each deviation that the values spread over. Seven
 * times the most seen in histories of up to 3,000 values, with gaps, steps, outliers, steep trends or little noise. */
constexpr float RocRoundOff = 1.2e-7F;
/** The deviations that the noise itself spreads over. */
constexpr float RocNoiseSpread = 3;

/** The range in which single precision holds the residuals' squares. */
constexpr float RocLeastDeviation = 1e-12F;
constexpr float RocMostSquares = 1e30F;
/** A sum of squares of which more is the mean's leaves few digits to the deviation. */
constexpr float RocLargestMeanShare = 0.9F;
} // namespace bfast
