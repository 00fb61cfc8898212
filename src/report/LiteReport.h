#pragma once

#include "core/methods/PixelLite.h"
#include "report/Curve.h"
#include "report/StoredBands.h"

namespace bfast
{
/** The segments and breaks of BFAST Lite for one pixel. */
struct LiteReport
{
  LiteReport(const Plan& plan, const LiteSettings& settings, const BlockView& pixel);

  bool Contradicts(const StoredBands& stored) const;

  /** One date. What does not apply is NaN. */
  struct Entry
  {
    Moment moment;
    /** From 1. */
    int band;
    double value;
    /** From 1; 0 for a date without a value, and for a pixel that was not tested. */
    int segment = 0;
    double fit = NAN;
  };

  std::vector<Entry> entries;
  /** One a segment. */
  std::vector<Curve> curves;
  PixelLite::Outcome outcome;
  /** The outcome's status in the method's words. */
  std::string status;
};
} // namespace bfast
