#pragma once

#include "core/PlanView.h"

#include <vector>

namespace bfast::cpu
{
/** A source's rule for types that a float holds exactly. It accepts the same numbers, twice as many at a time. */
struct NarrowRule
{
  float lowest, highest;
  float noData, otherNoData;
};

/** What the vector code derives from a plan, once. */
struct Tables
{
  explicit Tables(const PlanView& view);

  const PlanView& plan;
  std::vector<NarrowRule> narrowRules;
  /** Whether some source has a scale or an offset; a valid range or a second no-data value. */
  bool scaled = false;
  bool restricted = false;

  /** The source of each band from the first in use to the last; -1 for a band that is not. */
  int firstBand = 0;
  std::vector<int> sourceOfBand;

  /** Padded, so that a whole vector can be read at any observation. */
  std::vector<float> logarithms;
  /** For each window, the ROC rotations that all complete series share. Empty where they would take much memory. */
  std::vector<std::vector<double>> sharedTurns;
};
} // namespace bfast::cpu
