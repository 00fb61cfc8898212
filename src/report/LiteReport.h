#pragma once

#include "core/methods/PixelLite.h"
#include "report/Curve.h"
#include "report/StoredBands.h"

namespace bfast
{
/** This report holds the segments and breaks that BFAST Lite finds in one pixel. */
struct LiteReport
{
  LiteReport(const Plan& plan, const LiteSettings& settings, Series series, std::unique_ptr<Segmenter> segmenter);

  bool Contradicts(const StoredBands& stored) const;

  /** An entry is one date, with NaN for what does not apply. Bands and segments count from 1. */
  struct Entry
  {
    Moment moment;
    int band;
    double value;
    /** The segment is 0 for a date without a value, and for a pixel that was not tested. */
    int segment = 0;
    double fit = NAN;
  };

  std::vector<Entry> entries;
  std::vector<Curve> curves;
  PixelLite::Outcome outcome;
  /** This is the outcome's status in the method's words. */
  std::string status;
};
} // namespace bfast
