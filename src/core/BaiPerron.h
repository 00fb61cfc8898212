#pragma once

#include "core/pixel/Series.h"

#include <vector>

namespace bfast
{
/** A segment has at least this many observations for each term of the model. */
constexpr int SegmentLengthPerTerm = 6;

/** The valid observations of a history, to be cut into segments. */
struct Segmentation
{
  Segmentation(const PlanView& plan, Series series, int end);

  /** Takes, for 0, 1, 2... breaks, the least sum of squares and where its last segment starts among the valid
   * observations. Returns the observation that starts the last segment for the least BIC. */
  int Choose(const std::vector<double>& squares, const std::vector<int>& lastStarts) const;

  int termCount;
  int shortest;
  int maxBreaks = 0;
  std::vector<int> observations;
  /** Less the first one, which keeps a constant history exact. */
  std::vector<double> values;
  double level = 0;
};

/** Bai and Perron's (2003) dynamic programme: where the last segment of the history before `end` begins. */
int SelectByBaiPerron(const PlanView& plan, Series series, int end);
} // namespace bfast
