#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace bfast
{
/** UTF-8 from UTF-8, UTF-16, UTF-32 or a legacy code page. Typographic spaces, dashes and quotes become plain. */
std::string DecodeText(const std::string& bytes);

/** Without the spaces, quotes and brackets around it. */
std::string_view Trim(std::string_view text);

std::string Lowercase(std::string_view text);

/** The whole text as a number with a decimal point, whatever the locale. */
std::optional<double> ParseNumber(std::string_view text);

/** The shortest text that reads back as the same number. */
std::string FormatNumber(double value);

/** Users' text for a message: in quotes, short, and free of control characters. */
std::string Quote(std::string_view text);

inline bool IsDigit(char c)
{
  return c >= '0' && c <= '9';
}

inline bool IsLetter(char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
} // namespace bfast
