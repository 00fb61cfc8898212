#pragma once

#include "maps/page/Chips.h"

namespace bfast::maps
{
/** This is a place of a result to show from the stack: an area, the days on which it changed, and one of its pixels. */
struct ChangeSite
{
  Viewport viewport;
  DaySpan days;
  int column, row;
};

/** This is what the stack shows of such a site. A chip is missing where the stack has no date for it. */
struct ChangeChips
{
  std::optional<IndexChip> before, after;
  Stretch stretch;
  SeriesSketch sketch;
  bool contradictsResult = false;
};

/** Chooses the half year from the last day of a change on, and the same season in the last year that is clear of the
 * first day. Where those have few dates, they reach further from the change. The days of the dates must ascend. */
std::pair<ObservationRange, ObservationRange> ChooseBeforeAndAfter(const std::vector<int>& days, const DaySpan& change);

/** Reads the stack once for all sites, which lie on the result's grid. Throws Error if the stack is on another. */
std::vector<ChangeChips> ReadChangeChips(const StackAccess& stack, const Grid& grid,
                                         const std::vector<ChangeSite>& sites);
} // namespace bfast::maps
