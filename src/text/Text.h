#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bfast
{
/** Without the spaces, quotes and brackets around it. */
std::string_view Trim(std::string_view text);

std::string Lowercase(std::string_view text);

/** The whole text as a number with a decimal point, whatever the locale. */
std::optional<double> ParseNumber(std::string_view text);

/** The shortest text that reads back as the same number. */
std::string FormatNumber(double value);

/** The number that was written as this float: 0.1 for 0.1f. */
double DecimalValueOf(float value);

bool IsUtf8(std::string_view text);

/** UTF-8 without control characters, whatever the text. */
std::string Printable(std::string_view text);

/** Users' text for a message: printable, short and in quotes. */
std::string Quote(std::string_view text);

std::string Join(const std::vector<std::string>& words, std::string_view separator);

/** For a message: the first ten, with commas. */
std::string ListSome(const std::vector<std::string>& names);

inline std::string ItemOrEmpty(const std::map<std::string, std::string>& items, const std::string& name)
{
  const auto item = items.find(name);
  return item != items.end() ? item->second : std::string();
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
