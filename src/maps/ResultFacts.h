#pragma once

#include "bfast/Stack.h"
#include "maps/DaySpan.h"

namespace bfast::maps
{
/** A map of years records in this item of metadata which days it covers. */
inline constexpr const char* PeriodItem = "BFAST_PERIOD";

/** These facts say which dates a stored result covers, and where its bands keep a pixel's breaks. */
struct ResultFacts
{
  /** Throws Error if the raster is no result. `name` is for messages. */
  ResultFacts(const StackDescription& result, std::string name);

  /** Returns the bands that the members below name, in ascending order. */
  std::vector<int> Bands() const;

  /** This is which of a pixel's breaks band 1 holds. */
  enum class Shown
  {
    First,
    Latest,
    Largest
  };

  /** Bands count from 0, and -1 is one that the result lacks. */
  struct BreakBands
  {
    int time, magnitude;
  };

  std::string name;
  Metadata items;
  Shown shown = Shown::First;
  DaySpan monitored;
  /** A run with nhist does not record its start. Its first date then stands for that. */
  bool recordsStart = true;
  bool hasCalendarDates = true;

  int status = -1, breakCount = -1, breakDate = -1, jointBreak = -1;
  BreakBands main{};
  /** These are the pixel's first breaks in order of time, as far as the result has room for them. */
  std::vector<BreakBands> listed;
};

/** A period is the days in which a break counts as a change. */
struct AskedPeriod
{
  /** The texts are the user's, and may be empty. A bare year or month as `to` means its last day. Throws Error if no
   * day of the period was monitored. */
  AskedPeriod(const std::string& from, const std::string& to, const ResultFacts& result);

  /** These are the days as they were asked for, and those of them that the result covers. */
  DaySpan asked{INT_MIN, INT_MAX}, covered;
  /** Whether it begins so long before the monitoring that no place can be called unchanged. */
  bool beginsUnseen = false;
  std::vector<std::string> warnings;
};
} // namespace bfast::maps
