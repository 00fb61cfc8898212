#pragma once

#include "maps/ResultFacts.h"
#include "maps/sample/Sample.h"
#include "report/page/LabelPage.h"

namespace bfast::maps
{
/** A task is what is asked of those who label: which classes they choose from, and about which time. */
struct LabelTask
{
  /** `mapItems` is the metadata of the map that the sample is of. */
  LabelTask(const Sample& sample, const Metadata& mapItems, const ResultFacts& like);

  DaySpan period;
  std::string question;
  std::vector<LabelChoice> choices;
};

/** This is a part of the calendar that one chip shows. */
struct ChipTime
{
  std::string name;
  DaySpan days;
};

/** Cuts the period, and up to a year of the stack's days on each side, into about a dozen quarters, half years or runs
 * of years. They are the same for all points, since times around a mapped break would give it away. */
std::vector<ChipTime> ChooseChipTimes(const DaySpan& period, const DaySpan& stack);
} // namespace bfast::maps
