#include "core/Text.h"

#include <algorithm>
#include <array>
#include <charconv>

namespace bfast
{
std::string_view Trim(std::string_view text)
{
  using namespace std::string_view_literals;
  // 0x1A is the end-of-file mark of DOS.
  constexpr auto Padding = " \t\r\n\f\x1A\0\"'[]{}="sv;
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(Padding)));
  return text.substr(0, text.find_last_not_of(Padding) + 1);
}

std::string Lowercase(std::string_view text)
{
  std::string lower(text);
  for (char& c : lower)
    c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::optional<double> ParseNumber(std::string_view text)
{
  if (text.size() > 1 && text[0] == '+' && text[1] != '-')
    text.remove_prefix(1);
  double value = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
  return fault == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::string FormatNumber(double value)
{
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

bool IsUtf8(std::string_view text)
{
  int awaited = 0;
  for (const unsigned char byte : text)
  {
    const bool continues = (byte & 0xC0) == 0x80;
    if (continues != (awaited > 0) || byte == 0xC0 || byte == 0xC1 || byte > 0xF4)
      return false;
    awaited = continues ? awaited - 1 : byte >= 0xF0 ? 3 : byte >= 0xE0 ? 2 : byte >= 0xC0 ? 1 : 0;
  }
  return awaited == 0;
}

std::string Printable(std::string_view text)
{
  std::string shown(text);
  const bool readable = IsUtf8(text);
  for (char& c : shown)
    c = static_cast<unsigned char>(c) < ' ' ? ' ' : readable || static_cast<unsigned char>(c) < 0x80 ? c : '?';
  return shown;
}

std::string Quote(std::string_view text)
{
  std::size_t length = std::min<std::size_t>(text.size(), 100);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80)
    --length;
  return "'" + Printable(text.substr(0, length)) + (length < text.size() ? "...'" : "'");
}

std::string ListSome(const std::vector<std::string>& names)
{
  constexpr std::size_t MostListed = 10;
  std::string list;
  for (std::size_t i = 0; i < std::min(MostListed, names.size()); ++i)
    list += (i == 0 ? "" : ", ") + Printable(names[i]);
  return names.size() > MostListed ? list + " and more" : list;
}
} // namespace bfast
