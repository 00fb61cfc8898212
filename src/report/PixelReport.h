#pragma once

#include "bfast/Plan.h"
#include "core/pixel/Test.h"

#include <vector>

namespace bfast
{
/** The method's working for one pixel, in the window that its result comes from. */
struct PixelReport
{
  PixelReport(const Plan& plan, const BlockView& pixel);

  enum class Role
  {
    /** Before the stable history. */
    Unstable,
    History,
    Monitoring,
    /** After the window. */
    Later,
    /** In the stable history, but dropped by screening. */
    Screened
  };

  /** One date. What does not apply is NaN. */
  struct Entry
  {
    Moment moment;
    /** From 1. */
    int band;
    Role role;
    double value;
    double fit = NAN;
    double process = NAN;
    double boundary = NAN;
  };

  /** The model between the dates. */
  struct CurvePoint
  {
    double time, value;
  };

  Settings settings;
  std::vector<Entry> entries;
  std::vector<CurvePoint> curve;
  Outcome outcome;
  /** Whether the process crossed its boundary, but direction or minmag refused the break. */
  bool refused = false;
  double monitoringStart = 0;
};
} // namespace bfast
