#pragma once

#include "bfast/Plan.h"
#include "core/plan/Source.h"

#include <cstdlib>
#include <memory>
#include <utility>
#include <vector>

namespace bfast::cpu
{
/** The sums behind X'X depend only on which dates a pixel has. This table has them for each run of a few dates and each
 * subset of that run, so that a pixel adds one row for a run. */
template <class Real>
struct SubsetSums
{
  /** The table doubles in size with each further date. That for double precision is used less, and kept smaller. */
  static constexpr int DatesPerRun = std::is_same_v<Real, float> ? 8 : 4;

  /** Covers the observations before `end`, with rows of whole vectors. */
  SubsetSums(const PlanView& plan, int end, int vectorBytes);

  std::ptrdiff_t columns;
  /** A run has a row for each subset, in the order of their bits. */
  std::unique_ptr<Real[], void (*)(void*)> sums;
};

/** Longer histories are fitted in double precision alone, as their table would be large and their margins wide. */
constexpr int MostSingleDates = 4096;

/** These tables are what the vector code derives from a plan, once. */
struct Tables
{
  Tables(Plan given, int vectorBytes);

  /** Returns the plan's regressors in either precision. */
  template <class Real>
  const Real* Design() const
  {
    return std::get<const Real*>(std::pair(design.data(), plan.design));
  }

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
  /** Whether those bands are all used, and in the order of time. */
  bool isInOrder = true;

  std::pair<SubsetSums<float>, SubsetSums<double>> subsetSums;

  std::vector<float> design;
  /** The table is padded, so that a whole vector can be read at any observation. */
  std::vector<float> logarithms;
};
} // namespace bfast::cpu
