#include "text/Text.h"

#include "bfast/Error.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <cwchar>
#include <cwctype>
#include <iomanip>
#include <limits>

namespace bfast
{
// Numbers are read and written without <charconv>, which has no floating point before GCC 11.
namespace
{
locale_t PlainLocale()
{
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
  return plain;
}

template <class Real>
std::string FormatShortest(Real value, Real (*read)(const char*, char**, locale_t))
{
  if (!std::isfinite(value))
    return Concatenate(value);
  // With fewer digits than this, a text that reads back only lacks the zeros at the end.
  int decimals = std::isnormal(value) ? std::numeric_limits<Real>::digits10 - 1 : 0;
  std::string scientific;
  do
    scientific = Concatenate(std::scientific, std::setprecision(decimals++), value);
  while (read(scientific.c_str(), nullptr, PlainLocale()) != value);

  const std::size_t mark = scientific.find('e');
  const int exponent = std::stoi(scientific.substr(mark + 1));
  const std::size_t kept = value == 0 ? scientific.find('0') + 1 : scientific.find_last_not_of("0.", mark - 1) + 1;
  const auto digits = static_cast<int>(std::count_if(scientific.data(), scientific.data() + kept, IsDigit));
  scientific.erase(kept, mark - kept);
  const std::string plain = Concatenate(std::fixed, std::setprecision(std::max(0, digits - 1 - exponent)), value);
  return plain.size() <= scientific.size() ? plain : scientific;
}
} // namespace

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

std::string FoldCase(std::string_view text)
{
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  if (unicode == nullptr)
    return Lowercase(text);
  const locale_t own = uselocale(unicode);
  std::string folded;
  for (std::size_t at = 0, length = 0; at < text.size(); at += length)
  {
    std::mbstate_t state{};
    wchar_t character = 0;
    std::array<char, MB_LEN_MAX> bytes{};
    length = std::mbrtowc(&character, &text[at], text.size() - at, &state);
    if (length > 0 && length <= text.size() - at)
      folded.append(bytes.data(), std::wcrtomb(bytes.data(), static_cast<wchar_t>(std::towlower(character)), &state));
    else
    {
      // A byte that is no UTF-8 stays as it is.
      folded += text[at];
      length = 1;
    }
  }
  uselocale(own);
  return folded;
}

std::string PlainHeading(std::string_view text)
{
  std::string heading = Lowercase(text);
  heading.erase(std::remove_if(heading.begin(), heading.end(), [](char c) { return !IsDigit(c) && !IsLetter(c); }),
                heading.end());
  return heading;
}

std::string CountOf(std::size_t count, const std::string& noun)
{
  return Concatenate(count, ' ', noun, count == 1 ? "" : noun.back() == 'h' ? "es" : "s");
}

std::optional<double> ParseNumber(std::string_view text)
{
  // strtod would skip spaces, and read hexadecimal.
  if (text.empty() || text[0] <= ' ' || text.find_first_of("xX") != std::string_view::npos)
    return std::nullopt;
  const std::string terminated(text);
  char* end = nullptr;
  errno = 0;
  const double value = strtod_l(terminated.c_str(), &end, PlainLocale());
  const bool isOutOfRange = errno == ERANGE && (value == 0 || std::isinf(value));
  return end == terminated.c_str() + terminated.size() && !isOutOfRange ? std::optional(value) : std::nullopt;
}

std::string FormatNumber(double value)
{
  return FormatShortest(value, strtod_l);
}

double DecimalValueOf(float value)
{
  return ParseNumber(FormatShortest(value, strtof_l)).value_or(value);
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

std::string Join(const std::vector<std::string>& words, std::string_view separator)
{
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i)
    text.append(i > 0 ? separator : "").append(words[i]);
  return text;
}

std::vector<std::string> SplitWords(const std::string& text)
{
  std::istringstream stream(text);
  std::vector<std::string> words;
  for (std::string word; stream >> word;)
    words.push_back(word);
  return words;
}

std::vector<std::string> SplitList(std::string text)
{
  std::replace(text.begin(), text.end(), ',', ' ');
  return SplitWords(text);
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
