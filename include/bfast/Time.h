#pragma once

#include <optional>
#include <string>
#include <vector>

namespace bfast
{
/** Two times closer than this many years are the same. */
constexpr double TimeSlack = 1e-6;

/** A day of the Gregorian calendar. */
struct Date
{
  int year = 1;
  int month = 1;
  int day = 1;

  bool IsValid() const;
  /** From 1, by the true calendar. */
  int DayOfYear() const;
  /** YYYY-MM-DD. */
  std::string ToString() const;
  /** Empty where the year has no such day. */
  static std::optional<Date> FromDayOfYear(int year, int dayOfYear);
};

bool operator==(const Date& left, const Date& right);

/** When a band was acquired. */
class Moment
{
public:
  /** R's convention: years have 365 days, and 29 February falls on 1 March. */
  Moment(const Date& date);
  explicit Moment(double decimalYear);

  double Time() const { return m_Time; }
  /** The given day, or the one in which the decimal year falls. */
  const Date& Day() const { return m_Day; }
  /** Or else it was given as a decimal year. */
  bool IsCalendarDay() const { return m_IsCalendarDay; }
  /** Whether bands of the two moments make one observation. */
  bool Coincides(const Moment& other) const;
  /** In the form that it was given in. */
  std::string ToString() const;

private:
  double m_Time;
  Date m_Day;
  bool m_IsCalendarDay;
};

/** The moment of every band, in band order. */
struct TimeAxis
{
  std::vector<Moment> moments;
  /** Observations a year, for a regular series. */
  std::optional<double> frequency;

  static TimeAxis Regular(int bandCount, double frequency, double origin = 1);
};
} // namespace bfast
