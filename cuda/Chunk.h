#pragma once

#include "core/pixel/Record.h"

namespace bfast::cuda
{
/** Which of the two ways to the coefficients a chunk's pixels need. */
struct Needs
{
  int sharedInverse = 0;
  int ownEquations = 0;
};

/** What a pixel carries from one kernel to the next. */
struct PixelState
{
  Tally tally;
  Outcome outcome;
  double level = 0;
  bool usesSharedInverse = false;
};

/** The one argument of every kernel. All pointers are the device's.
 *
 * The matrices have a row a pixel and are stored by column, `stride` apart: neighbouring threads touch neighbouring
 * numbers, and cuBLAS takes them as they are. */
struct Chunk
{
  PlanView plan;
  BlockView block;
  std::ptrdiff_t stride;
  bool hasSharedInverse;
  int window;

  /** A column an observation. `work` holds in turn the ROC sums, the history less its level, the predictions and the
   * residuals; `weights` 1 for each stable value, and then the floats for the median. */
  double* series;
  double* work;
  double* weights;
  /** A column a product: the sums behind X'X. */
  double* sums;
  /** A column a term: X'y and then the coefficients; the coefficients by the shared pseudo-inverse. */
  double* coefficients;
  double* sharedCoefficients;
  /** A column a window: the starts of the histories that the host chose. */
  const int* historyBegins;

  PixelState* states;
  Needs* needs;
  /** The result bands, pixel after pixel. */
  float* results;

  template <class T>
  BFAST_HOST_DEVICE Strided<T> RowOf(T* matrix, std::ptrdiff_t pixel) const
  {
    return {matrix + pixel, stride};
  }
};
} // namespace bfast::cuda
