#pragma once

#include "bfast/Plan.h"
#include "core/plan/Source.h"

#include <cstdlib>
#include <memory>
#include <vector>

namespace bfast::cpu
{
/** The table of sums doubles in size with each further date, and soon no longer fits in a core's cache. */
constexpr int DatesPerGroup = 5;
constexpr int DoublesPerLine = 8;

using AlignedDoubles = std::unique_ptr<double[], void (*)(void*)>;

/** These tables are what the vector code derives from a plan, once. */
struct Tables
{
  explicit Tables(Plan given);

  /** Counts the dates from historyBegin to the last window. */
  int LongestHistory() const { return plan.periods[plan.periodCount - 1].begin - plan.historyBegin; }

  Plan owner;
  const PlanView& plan;
  std::vector<NarrowRule> narrowRules;
  /** Whether all sources have the same no-data value, and no range, second no-data value, scale or offset. */
  bool plain = true;
  /** Whether every value is a stored number as it is: not scaled, and no mean. */
  bool verbatim;

  /** The source of each band from the first in use to the last. Others get a spare row after the sources. */
  int firstBand = 0;
  std::vector<int> sourceOfBand;

  int paddedProductCount;
  /** These are the plan's products, for the longest history. Each column is rounded to the last digit of its largest
   * possible sum. So every sum of them is exact, and does not depend on the way in which it came about. */
  AlignedDoubles products;
  /** These are their sums for each group of dates, and each subset of it as bits. */
  AlignedDoubles groupSums;
  /** A small sum is then as far off as one of this size would be without that rounding. */
  double roundedLike = 0;

  std::vector<float> design;
  /** The table is padded, so that a whole vector can be read at any observation. */
  std::vector<float> logarithms;
};
} // namespace bfast::cpu
