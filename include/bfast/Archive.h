#pragma once

#include "bfast/Time.h"

#include <optional>
#include <vector>

namespace bfast
{
/** The guard of the process watch has found this in its sample of an image. */
struct GuardFindings
{
  /** A shift is the departure that most of the sample shares on a date. A suspect one is beyond the limit. */
  struct Shift
  {
    Moment moment;
    float size;
    bool isSuspect;
  };

  /** These are in order of time. Dates without a shift are left out. */
  std::vector<Shift> shifts;
  /** Whether the sample has too few fitted pixels to give any. */
  bool isIdle = false;
};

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
  std::optional<GuardFindings> guard{};
};
} // namespace bfast
