#pragma once

#include "core/plan/PlanView.h"
#include "text/DayNumber.h"

#include <cmath>
#include <vector>

namespace bfast
{
/** Orders moments in time. The month puts 29 February before 1 March, which has the same time. */
inline bool Precedes(const Moment& a, const Moment& b)
{
  return std::pair(a.Time(), a.Day().month) < std::pair(b.Time(), b.Day().month);
}

/** A state's monitored date is open to late scenes while this holds. */
inline bool IsRecent(const Moment& moment, const Moment& newest, int lateDays)
{
  return DayNumber(newest.Day()) - DayNumber(moment.Day()) < lateDays;
}

/** A last date such as 2015 is read as the first day of that year, though most users mean its last. Returns a warning
 * for such a date, and an empty text for any other. */
std::string WarnOfBareYear(const std::string& key, const Moment& last);

/** A schedule says which bands make which observation, and which observations are history and monitoring. It starts
 * with all dates in the given months, and a method cuts it to those that it uses. */
struct Schedule
{
  /** Throws Error if the months leave no date. */
  Schedule(const TimeAxis& axis, const std::vector<int>& months);

  /** These count the dates before `first`, and up to and including `last`. A missing one sets no limit. */
  int CountBefore(const std::optional<Moment>& first) const
  {
    return first ? CountEarlier(first->Time() - TimeSlack) : 0;
  }
  int CountUpTo(const std::optional<Moment>& last) const
  {
    return CountEarlier(last ? last->Time() + TimeSlack : INFINITY);
  }
  int CountEarlier(double time) const;
  /** Returns the time at which monitoring starts. With nhist, that is the time of the date after so many, or else of
   * the last. No date may have been cut off the front yet. */
  double StartOf(const Settings& settings) const;
  std::string DescribeRange() const;
  /** Returns WarnOfBareYear's sentence if that last date drops dates of its year, and else nothing. */
  std::string WarnOfLast(const std::string& key, const Moment& last) const;

  void Keep(int first, int end);
  /** Puts the centre midway between the first date and the last that there are now. */
  void Centre() { centre = (moments.front().Time() + moments.back().Time()) / 2; }
  /** Makes periods of so many years from the time `start`, or a single one. Their first date is `begin`. */
  void CutIntoWindows(int begin, double start, std::optional<double> years = {});

  /** These are the distinct dates, ascending, and the bands of each. */
  std::vector<Moment> moments;
  std::vector<std::vector<int>> bands;
  int historyBegin = 0;
  std::vector<Period> periods;
  double centre = 0;
};
} // namespace bfast
