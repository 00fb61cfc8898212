#pragma once

#include "bfast/Time.h"

#include <optional>
#include <vector>

namespace bfast
{
/** What a monitoring state has taken in. */
struct Archive
{
  struct Band
  {
    Moment moment;
    /** From 1, as the layer break_band gives it. */
    int number;
  };

  /** How stored numbers stood for values. */
  struct Units
  {
    bool areIntegers;
    double scale, offset;
    std::optional<double> noData;
  };

  /** In order of time. */
  std::vector<Band> bands;
  /** Of the first run, if all its bands had the same. */
  std::optional<Units> units;
};
} // namespace bfast
