#pragma once

#include "bfast/Time.h"

#include <optional>
#include <vector>

namespace bfast
{
/** An archive lists the dates that a monitoring state has taken in, and the units that they had. */
struct Archive
{
  struct Band
  {
    Moment moment;
    /** Bands are numbered from 1, as the layer break_band gives them. */
    int number;
  };

  /** The units say how stored numbers stood for values. */
  struct Units
  {
    bool areIntegers;
    double scale, offset;
    std::optional<double> noData;
  };

  /** The bands are in order of time. */
  std::vector<Band> bands;
  /** These are the first run's units, if all its bands had the same. */
  std::optional<Units> units;
};
} // namespace bfast
