#pragma once

#include "maps/page/StackAccess.h"
#include "maps/page/Viewport.h"
#include "report/page/ChangePage.h"

namespace bfast::maps
{
/** A site is a place to show from the stack: an area, the days on which it changed, and one of its pixels. */
struct ChipSite
{
  Viewport viewport;
  DaySpan days;
  int column, row;
};

/** This is what the stack shows of a site. A chip is missing where the stack has no date for it. */
struct SiteChips
{
  std::optional<IndexChip> before, after;
  double lowest = 0, highest = 0;
  SeriesSketch sketch;
  bool contradictsResult = false;
};

/** These are observations of a plan, from `begin` up to, and not including, `end`. */
struct ObservationRange
{
  int begin = 0, end = 0;
};

/** Chooses the half year from the last day of a change on, and the same season in the last year that is clear of the
 * first day. Where those have few dates, they reach further from the change. The days of the dates must ascend. */
std::pair<ObservationRange, ObservationRange> ChooseBeforeAndAfter(const std::vector<int>& days, const DaySpan& change);

/** Reads the stack once for all sites, which lie on the result's grid. Throws Error if the stack is on another. */
std::vector<SiteChips> ReadChips(const StackAccess& stack, const Grid& grid, const std::vector<ChipSite>& sites);
} // namespace bfast::maps
