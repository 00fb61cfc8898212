#pragma once

#include "core/methods/BaiPerron.h"
#include "core/pixel/Test.h"
#include "report/Curve.h"
#include "report/StoredBands.h"
#include "report/WatchTrace.h"

#include <vector>

namespace bfast
{
/** This report holds BFAST Monitor's working on one pixel, in the window that its result comes from. */
struct PixelReport
{
  PixelReport(const Plan& plan, Series series, Segmenter& segmenter);

  bool IsWatched() const { return settings.process == Process::Watch; }
  bool Contradicts(const StoredBands& stored) const;

  enum class Role
  {
    Unstable,
    History,
    Monitoring,
    Later,
    /** In the stable history, but dropped by screening. */
    Screened
  };

  /** An entry is one date, with NaN for what does not apply. Its band counts from 1. */
  struct Entry
  {
    Moment moment;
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
  /** A stepwise process has a limit for residuals, and either its break's onset or pending anomalies. */
  bool isStepwise;
  double limit = 0;
  int onset = -1, pending = 0;
  /** The process watch has a step for each view. Its entries have the evidence as their process. */
  std::vector<WatchStep> steps;
  /** Whether the process crossed its boundary, but direction or minmag refused the break. */
  bool refused = false;
  double monitoringStart = 0;

private:
  void DescribeSteps(const PlanView& plan, const Period& period, Series residuals);
};
} // namespace bfast
