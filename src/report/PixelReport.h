#pragma once

#include "core/pixel/Test.h"
#include "report/Curve.h"
#include "report/StoredBands.h"

#include <vector>

namespace bfast
{
/** The method's working for one pixel, in the window that its result comes from. */
struct PixelReport
{
  PixelReport(const Plan& plan, const BlockView& pixel);

  bool Contradicts(const StoredBands& stored) const;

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

  Settings settings;
  std::vector<Entry> entries;
  Curve curve;
  Outcome outcome;
  /** A stepwise process has a limit for each residual, and either the date of its break's onset or pending anomalies.
   */
  bool isStepwise;
  double limit = 0;
  int onset = -1, pending = 0;
  /** Whether the process crossed its boundary, but direction or minmag refused the break. */
  bool refused = false;
  double monitoringStart = 0;
};
} // namespace bfast
