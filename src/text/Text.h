#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bfast
{
/** Drops the spaces, quotes and brackets around the text. */
std::string_view Trim(std::string_view text);

std::string Lowercase(std::string_view text);

/** Makes the letters of any alphabet small, in UTF-8. Where the system lacks the tables for that, it is Lowercase. */
std::string FoldCase(std::string_view text);

/** Returns only the letters and digits, in lower case, so that "Area (ha)" and "area_ha" are the same heading. */
std::string PlainHeading(std::string_view text);

/** Returns the whole text as a number with a decimal point, whatever the locale. */
std::optional<double> ParseNumber(std::string_view text);

/** Returns the shortest text that reads back as the same number. */
std::string FormatNumber(double value);

/** Returns the number that was written as this float: 0.1 for 0.1f. */
double DecimalValueOf(float value);

bool IsUtf8(std::string_view text);

/** Returns UTF-8 without control characters, whatever the text. */
std::string Printable(std::string_view text);

/** Returns users' text for a message: printable, short and in quotes. */
std::string Quote(std::string_view text);

std::string Join(const std::vector<std::string>& words, std::string_view separator);

/** Cuts the text at white space. */
std::vector<std::string> SplitWords(const std::string& text);

/** Returns the entries of a list that a user has typed, with commas or spaces between them. */
std::vector<std::string> SplitList(std::string text);

/** Lists the first ten with commas, for a message. */
std::string ListSome(const std::vector<std::string>& names);

/** Returns "1 zone" or "2 zones". */
std::string CountOf(std::size_t count, const std::string& noun);

/** A text that should hold a date or a number, and where it stands, such as "line 7". */
struct PlacedText
{
  std::string text;
  std::string place;
};

inline std::string ItemOrEmpty(const std::map<std::string, std::string>& items, const std::string& name)
{
  const auto item = items.find(name);
  return item != items.end() ? item->second : std::string();
}

inline bool EndsWith(std::string_view text, std::string_view ending)
{
  return text.size() >= ending.size() && text.substr(text.size() - ending.size()) == ending;
}

inline bool IsDigit(char c)
{
  return c >= '0' && c <= '9';
}

inline bool IsLetter(char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
} // namespace bfast
