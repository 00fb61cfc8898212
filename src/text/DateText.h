#pragma once

#include "bfast/Time.h"
#include "text/Text.h"

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bfast
{
/** The forms are listed from the clearest on. */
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

/** A reading is what a text says of a date. */
struct DateReading
{
  DateForm form = DateForm::None;
  /** These are the date if read as day-month-year, month-day-year and year-month-day. All are the same where the text
   * settles the order; all are empty where it has the form of a date but names no day. */
  std::array<std::optional<Moment>, 3> byOrder;
  /** Other names may show a year and a number that is not padded to be one of these. */
  std::optional<Moment> asDayOfYear{}, asMonth{};

  explicit operator bool() const { return form != DateForm::None; }
  bool IsCalendar() const { return form < DateForm::DecimalYear; }
  bool IsSettled() const;
  bool Allows(const Moment& moment) const;
  std::optional<Moment> AnyMoment() const;
};

/** Returns all dates in a text, which may be a longer name: by form, and then as they stand. */
std::vector<DateReading> FindDatesIn(std::string_view text);

DateReading ReadDate(std::string_view text);

/** Decodes the labels, and places them as "band 1" and so on. */
std::vector<PlacedText> PlaceInBands(const std::vector<std::string>& labels);

/** Picks from the dates in each text the one that the list as a whole shows to be its acquisition. */
std::vector<DateReading> ChooseAcquisitions(const std::vector<PlacedText>& texts);

/** Whether labels hold dates at all. Among numbered bands, some numbers look like years. */
bool HoldsDates(const std::vector<DateReading>& labels);

/** Reads one moment from each text. The list as a whole must settle which part is the day. `source` is for messages. */
std::vector<Moment> ReadDates(const std::vector<PlacedText>& texts, const std::string& source);

/** Throws Error where what passed for days numbers half-months, dekads or other periods. */
void RefusePeriodNumbers(const std::vector<PlacedText>& texts, const std::vector<Moment>& moments,
                         const std::string& source);

/** Counts from 1. Returns 0 unless the word, in lower case and less its accented letters, begins one month's name. */
int MonthOfName(std::string_view word);
} // namespace bfast
