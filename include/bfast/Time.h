#pragma once

#include <optional>
#include <string>
#include <vector>

namespace bfast
{
/** Two times closer than this many years are the same. */
constexpr double TimeSlack = 1e-6;

/** A date is a day of the Gregorian calendar. */
struct Date
{
  int year = 1;
  int month = 1;
  int day = 1;

  bool IsValid() const;
  /** Counts from 1, by the true calendar. */
  int DayOfYear() const;
  /** Writes YYYY-MM-DD. */
  std::string ToString() const;
  /** Returns nothing where the year has no such day. */
  static std::optional<Date> FromDayOfYear(int year, int dayOfYear);
};

bool operator==(const Date& left, const Date& right);

/** A moment is when a band was acquired, as a calendar day or a decimal year. */
class Moment
{
public:
  /** By R's convention, years have 365 days, and 29 February falls on 1 March. */
  Moment(const Date& date);
  explicit Moment(double decimalYear);

  double Time() const { return m_Time; }
  /** Returns the given day, or the one in which the decimal year falls. */
  const Date& Day() const { return m_Day; }
  bool IsCalendarDay() const { return m_IsCalendarDay; }
  /** Whether bands of the two moments make one observation. */
  bool Coincides(const Moment& other) const;
  /** Writes the moment in the form that it was given in. */
  std::string ToString() const;

private:
  double m_Time;
  Date m_Day;
  bool m_IsCalendarDay;
};

/** A time axis has the moment of every band, in band order. */
struct TimeAxis
{
  std::vector<Moment> moments;
  /** A regular series has so many observations a year. */
  std::optional<double> frequency;

  static TimeAxis Regular(int bandCount, double frequency, double origin = 1);
};
} // namespace bfast
