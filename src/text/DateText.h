#pragma once

#include "bfast/Time.h"

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bfast
{
/** From the clearest on. */
enum class DateForm
{
  YearFirst,
  MonthName,
  YearLast,
  YearAndDay,
  YearAndMonth,
  DecimalYear,
  None
};

/** What a text says of a date. */
struct DateReading
{
  DateForm form = DateForm::None;
  /** If read as day-month-year, month-day-year and year-month-day. All the same where the text settles the order;
   * all empty where it has the form of a date but names no day. */
  std::array<std::optional<Moment>, 3> byOrder;
  /** Of a year and a number that is not padded: what other names may show it to be. */
  std::optional<Moment> asDayOfYear{}, asMonth{};

  explicit operator bool() const { return form != DateForm::None; }
  bool IsCalendar() const { return form < DateForm::DecimalYear; }
  bool IsSettled() const;
  bool Allows(const Moment& moment) const;
  std::optional<Moment> AnyMoment() const;
};

/** All dates in a text, which may be a longer name: by form, and then as they stand. */
std::vector<DateReading> FindDatesIn(std::string_view text);

/** The first of those. */
DateReading ReadDate(std::string_view text);

/** A text that should hold a date, and where it stands, such as "line 7". */
struct PlacedText
{
  std::string text;
  std::string place;
};

/** As "band 1" and so on, decoded. */
std::vector<PlacedText> PlaceInBands(const std::vector<std::string>& labels);

/** Of the dates in each text, the one that the list as a whole shows to be its acquisition. */
std::vector<DateReading> ChooseAcquisitions(const std::vector<PlacedText>& texts);

/** Whether labels hold dates at all. Among numbered bands, some numbers look like years. */
bool HoldsDates(const std::vector<DateReading>& labels);

/** One moment a text. The list as a whole must settle which part is the day. `source` is for messages. */
std::vector<Moment> ReadDates(const std::vector<PlacedText>& texts, const std::string& source);

/** Throws Error where what passed for days numbers half-months, dekads or other periods. */
void RefusePeriodNumbers(const std::vector<PlacedText>& texts, const std::vector<Moment>& moments,
                         const std::string& source);

/** From 1; 0 where the word, in lower case and without its accented letters, does not begin one month's name. */
int MonthOfName(std::string_view word);
} // namespace bfast
