#pragma once

#include "bfast/Time.h"

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bfast
{
/** What a text says of a date. */
struct DateReading
{
  enum class Kind
  {
    None,
    Calendar,
    DecimalYear
  };
  Kind kind = Kind::None;
  /** If read as day-month-year, month-day-year and year-month-day. All the same where the text settles the order;
   * all empty where it has the form of a date but names no day. */
  std::array<std::optional<Moment>, 3> byOrder;

  explicit operator bool() const { return kind != Kind::None; }
};

/** Finds the first date in a text, which may be a longer name. */
DateReading ReadDate(std::string_view text);

/** A text that should hold a date, and where it stands, such as "line 7". */
struct PlacedText
{
  std::string text;
  std::string place;
};

/** One moment a text. The list as a whole must settle which part is the day. `source` is for messages. */
std::vector<Moment> ReadDates(const std::vector<PlacedText>& texts, const std::string& source);

/** From 1; 0 where the word, in lower case and without its accented letters, does not begin one month's name. */
int MonthOfName(std::string_view word);
} // namespace bfast
