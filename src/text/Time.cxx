#include "bfast/Time.h"

#include "bfast/Error.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

namespace bfast
{
namespace
{
constexpr int CommonYear = 2001;
// Keeps YYYYDDD exact in a float32.
constexpr double LargestYear = 16000;

int DaysInMonth(int year, int month)
{
  constexpr std::array Days{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  return Days.at(month - 1) + (leap && month == 2 ? 1 : 0);
}
} // namespace

bool Date::IsValid() const
{
  return month >= 1 && month <= 12 && day >= 1 && day <= DaysInMonth(year, month);
}

int Date::DayOfYear() const
{
  int days = day;
  for (int earlier = 1; earlier < month; ++earlier)
    days += DaysInMonth(year, earlier);
  return days;
}

std::string Date::ToString() const
{
  std::array<char, 40> text{};
  std::snprintf(text.data(), text.size(), "%04d-%02d-%02d", year, month, day);
  return text.data();
}

std::optional<Date> Date::FromDayOfYear(int year, int dayOfYear)
{
  Date date{year, 1, dayOfYear};
  for (; date.month < 12 && date.day > DaysInMonth(year, date.month); ++date.month)
    date.day -= DaysInMonth(year, date.month);
  return date.IsValid() ? std::optional(date) : std::nullopt;
}

bool operator==(const Date& left, const Date& right)
{
  return left.year == right.year && left.month == right.month && left.day == right.day;
}

Moment::Moment(const Date& date) : m_Time(date.year), m_Day(date), m_IsCalendarDay(true)
{
  if (!date.IsValid())
    Fail(date.ToString(), " is not a day of the calendar.");
  m_Time += (Date{CommonYear, date.month, date.day}.DayOfYear() - 1) / 365.0;
}

Moment::Moment(double decimalYear) : m_Time(decimalYear), m_IsCalendarDay(false)
{
  if (!(std::abs(decimalYear) <= 1e9))
    Fail(decimalYear, " is not a time in years.");
  // The nudge, under an hour, keeps a year that was rounded to four decimals in its day.
  const double nudged = std::clamp(decimalYear + 1e-4, -LargestYear, LargestYear);
  const double year = std::floor(nudged);
  m_Day = *Date::FromDayOfYear(CommonYear, 1 + std::min(364, static_cast<int>((nudged - year) * 365)));
  m_Day.year = static_cast<int>(year);
}

bool Moment::Coincides(const Moment& other) const
{
  if (m_IsCalendarDay && other.m_IsCalendarDay)
    return m_Day == other.m_Day;
  return std::abs(m_Time - other.m_Time) < TimeSlack;
}

std::string Moment::ToString() const
{
  return m_IsCalendarDay ? m_Day.ToString() : Concatenate(m_Time);
}

TimeAxis TimeAxis::Regular(int bandCount, double frequency, double origin)
{
  if (!(frequency > 0 && frequency <= 1e5))
    Fail("freq must be above 0 and at most 100000 observations a year, not ", frequency, '.');
  if (!(std::abs(origin) <= LargestYear))
    Fail("origin must be a time in years, from ", -LargestYear, " to ", LargestYear, ", not ", origin, '.');
  TimeAxis axis;
  axis.frequency = frequency;
  for (int band = 0; band < bandCount; ++band)
    axis.moments.emplace_back(origin + band / frequency);
  return axis;
}
} // namespace bfast
