#pragma once

#include "text/DayNumber.h"

#include <algorithm>
#include <climits>

namespace bfast::maps
{
/** Days count from 1 January 1970. */
inline int DayOf(const Date& date)
{
  return static_cast<int>(DayNumber(date));
}

/** A span is the days from the first to the last, both included. By default it has none. */
struct DaySpan
{
  int first = INT_MAX, last = INT_MIN;

  bool IsEmpty() const { return first > last; }
  bool Has(int day) const { return day >= first && day <= last; }
  void Include(const DaySpan& other)
  {
    first = std::min(first, other.first);
    last = std::max(last, other.last);
  }
  Date FirstDate() const { return DateOfDayNumber(first); }
  Date LastDate() const { return DateOfDayNumber(last); }
  std::string ToString() const { return FirstDate().ToString() + " to " + LastDate().ToString(); }
};
} // namespace bfast::maps
