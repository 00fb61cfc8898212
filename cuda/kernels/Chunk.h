#pragma once

// The kernels are given these structures. All pointers are the device's.

#include "core/pixel/Record.h"
#include "core/plan/Source.h"

#include <cstdint>

namespace bfast::cuda
{
constexpr int WarpSize = 32;
constexpr int WordBits = 32;

BFAST_HOST_DEVICE constexpr int CeilDivide(int count, int unit)
{
  return (count + unit - 1) / unit;
}

/** These tables are the plan as the fused kernel reads it. */
struct SingleTables
{
  /** Rows are padded to whole fours, which load at once. In place of the intercept's 1, each has what rounding has
   * taken from its second regressor. */
  const float* design;
  const float* logarithms;
  /** A scale and offset that all bands share are taken out of these sources, and applied after the level. */
  const Source* sources;
  double scale, offset;
  float singleScale;
  /** Each source has a rule, but only if the sources above leave all values as they are stored; else this is null. */
  const NarrowRule* rules;
  float screen;
};

/** The shape says how a pixel's row of a tile is laid out, in words of 32 bits. It has a validity bit for each
 * observation, and then room for samples: first for the history's, and later for the window's, so that more
 * warps fit. The window's residuals overwrite those from the front, and 16-bit samples need a start on them. */
struct RowShape
{
  int observationCount;
  int roomAt, windowAt;
  int length;
  /** Whether the samples are the stored ones, and whether they take 16 bits. */
  bool copied, isShort;

  std::size_t TileBytes() const { return sizeof(std::uint32_t) * WarpSize * length; }
};

/** A doubt names a pixel that single precision could not decide. */
struct Doubt
{
  static constexpr int UnknownHistory = -1;

  int pixel;
  int historyBegin;
};

/** A chunk is one window of a run of pixels. Matrices have a row a pixel and are stored by column, `stride` apart. */
struct Chunk
{
  PlanView plan;
  SingleTables single;
  BlockView block;
  std::ptrdiff_t stride;
  int window;
  Period period;

  RowShape row;
  /** Series that shared memory has no room for get a row a pixel here; else this is null. */
  std::uint32_t* longRows;
  /** This matrix has a column for each step of ROC, and then for each of the history's residuals that MOSUM sums. */
  float* steps;
  /** Where the host chose the histories, these are their starts in this window. */
  const int* historyBegins;
  bool doubtsAll;

  /** The tallies last from one window to the next. */
  Tally* tallies;
  Doubt* doubts;
  int* doubtCount;
  /** The result bands, pixel after pixel. */
  float* results;

  BFAST_HOST_DEVICE float* BandsOf(int pixel) const { return results + std::ptrdiff_t{pixel} * plan.resultBandCount; }
  BFAST_HOST_DEVICE Strided<float> StepsOf(int pixel) const { return {steps + pixel, stride}; }
  BFAST_HOST_DEVICE Tally TallyOf(int pixel) const { return window == 0 ? Tally() : tallies[pixel]; }

  template <class Terms>
  BFAST_HOST_DEVICE void Enter(int pixel, Outcome outcome, const Terms& coefficients) const
  {
    Tally tally = TallyOf(pixel);
    Record(plan, period, outcome, coefficients, tally, BandsOf(pixel));
    if (window + 1 < plan.periodCount)
      tallies[pixel] = tally;
  }
};

/** A doubtful pixel carries this from one kernel to the next. */
struct RedoState
{
  Outcome outcome;
  double level;
  double lastValue;
};

/** A batch holds some of a chunk's doubtful pixels. Its matrices are stored by column, as cuBLAS takes them. */
struct RedoBatch
{
  const Doubt* doubts;
  int count;
  std::ptrdiff_t stride;

  /** These have a column an observation. `work` holds in turn the ROC sums, the history less its level, the predictions
   * and the residuals; `weights` 1 for each stable value, and then the floats for the median or the unscreened series.
   */
  double* series;
  double* work;
  double* weights;
  /** The sums behind X'X have a column a product. */
  double* sums;
  /** This has a column a term, and holds X'y and then the coefficients. */
  double* coefficients;
  RedoState* states;

  template <class T>
  BFAST_HOST_DEVICE Strided<T> RowOf(T* matrix, int index) const
  {
    return {matrix + index, stride};
  }
};
} // namespace bfast::cuda
