#pragma once

#include "bfast/Time.h"

#include <cmath>

namespace bfast
{
constexpr double SecondsPerDay = 86400;

/** Returns days from 1 January 1970 of the Gregorian calendar to a date of that or of the Julian one. */
inline double DayNumber(const Date& date, bool isJulian = false)
{
  // Years that start in March end with their leap day.
  const double year = date.year - (date.month < 3 ? 1 : 0);
  const int daysFromMarch = (153 * ((date.month + 9) % 12) + 2) / 5 + date.day - 1;
  const double droppedLeapDays = isJulian ? 2 : std::floor(year / 100) - std::floor(year / 400);
  return 365 * year + std::floor(year / 4) - droppedLeapDays + daysFromMarch - 719468;
}

/** Returns the date of the Gregorian calendar in which such a number of days ends. */
inline Date DateOfDayNumber(double number)
{
  // The first guess may be a year too late, but is never too early.
  int year = 1970 + static_cast<int>(std::floor((number + 2) / 365.2425));
  if (DayNumber({year, 1, 1}) > number)
    --year;
  return Date::FromDayOfYear(year, 1 + static_cast<int>(number - DayNumber({year, 1, 1}))).value();
}
} // namespace bfast
