#pragma once

#include "maps/DaySpan.h"
#include "maps/page/StackAccess.h"
#include "maps/page/Viewport.h"
#include "report/page/IndexChip.h"

// Chips are read and painted alike for a report's evidence and for the points of a sample.

namespace bfast::maps
{
/** The longer side of a chip has so many of a page's units. */
constexpr double ChipUnits = 1000;

/** These are observations of a plan, from `begin` up to, and not including, `end`. */
struct ObservationRange
{
  int begin = 0, end = 0;
};

/** A site is a place in the stack's pixels: an area, one pixel of it, and the dates of each of its chips. */
struct ChipSite
{
  Area area;
  int column, row;
  std::vector<ObservationRange> ranges;
};

/** This is what the stack holds at a site. */
struct SiteValues
{
  BlockView Pixel() const { return {bands.data(), SampleType::Float64, 1, 1, 1}; }

  /** Each chip has the median of its dates for each pixel of the area, or NaN. */
  std::vector<std::vector<float>> medians;
  /** These are the stored numbers of the one pixel. */
  std::vector<double> bands;
};

constexpr int HalfYear = 183;

std::vector<int> DaysOfObservations(const Plan& plan);
/** Returns the index of the first of these ascending days that is not before `day`, or their number if there is none.
 */
int FirstFrom(const std::vector<int>& days, double day);

/** Reads the stack once for all sites. */
std::vector<SiteValues> ReadSites(const StackAccess& stack, const std::vector<ChipSite>& sites);

/** Returns a stretch that a few stray values do not widen. It is NaN if all values are. */
Stretch StretchOver(std::vector<float> values);

/** The medians are those of the viewport's area, and of a range that is not empty. */
IndexChip PaintChip(const Viewport& viewport, const std::vector<float>& medians, const Stretch& stretch,
                    const Plan& plan, const ObservationRange& range);
} // namespace bfast::maps
