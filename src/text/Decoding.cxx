#include "text/Decoding.h"

#include "text/Text.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace bfast
{
namespace
{
using namespace std::string_view_literals;

/** The character must be of the basic plane. */
void AppendUtf8(std::uint32_t character, std::string& text)
{
  if (character >= 0x800)
    text += {static_cast<char>(0xE0 | character >> 12), static_cast<char>(0x80 | (character >> 6 & 0x3F))};
  else if (character >= 0x80)
    text += static_cast<char>(0xC0 | character >> 6);
  text += static_cast<char>(character < 0x80 ? character : 0x80 | (character & 0x3F));
}

/** Windows-1252 is Latin-1, but for the 32 bytes from 0x80 on. Five of them mean nothing, and are dropped. */
std::string FromWindows1252(const std::string& bytes)
{
  constexpr std::u16string_view From0x80 = u"€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ"sv;
  std::string text;
  for (const unsigned char byte : bytes)
    if (const std::uint32_t character = byte >= 0x80 && byte < 0xA0 ? From0x80[byte - 0x80] : byte; character != 0)
      AppendUtf8(character, text);
  return text;
}

/** Dates need no character beyond the basic plane, so each unit is taken for one. */
std::string FromWideUnits(const std::string& bytes, std::size_t unitSize, bool bigEndian)
{
  std::string text;
  for (std::size_t at = 0; at + unitSize <= bytes.size(); at += unitSize)
  {
    std::uint32_t unit = 0;
    for (std::size_t i = 0; i < unitSize; ++i)
      unit = unit << 8 | static_cast<unsigned char>(bytes[at + (bigEndian ? i : unitSize - 1 - i)]);
    AppendUtf8(unit > 0xFFFF || (unit >= 0xD800 && unit < 0xE000) ? '?' : unit, text);
  }
  return text;
}

std::string WithMarkAsUtf8(const std::string& bytes)
{
  const auto startsWith = [&](std::string_view mark) { return bytes.compare(0, mark.size(), mark) == 0; };
  if (startsWith("\xFF\xFE\0\0"sv) || startsWith("\0\0\xFE\xFF"sv))
    return FromWideUnits(bytes, 4, bytes[0] == 0);
  // Without a byte-order mark, UTF-16 shows in the zero byte of its first character.
  if (startsWith("\xFF\xFE") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0))
    return FromWideUnits(bytes, 2, false);
  if (startsWith("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0))
    return FromWideUnits(bytes, 2, true);
  if (IsUtf8(bytes) || bytes.find('\0') != std::string::npos)
    return bytes;
  // Code pages agree on digits and separators, so taking the wrong one cannot change a date.
  return FromWindows1252(bytes);
}

using Replacement = std::pair<std::string_view, std::string_view>;
constexpr std::array<Replacement, 20> PlainForms{
    {{"\uFEFF", ""},  {"\u200B", ""},  {"\u200E", ""},   {"\u200F", ""},   {"\u00A0", " "},
     {"\u202F", " "}, {"\u2009", " "}, {"\u3000", " "},  {"\u2010", "-"},  {"\u2011", "-"},
     {"\u2013", "-"}, {"\u2212", "-"}, {"\u201C", "\""}, {"\u201D", "\""}, {"\u2018", "'"},
     {"\u2019", "'"}, {"\u5E74", "-"}, {"\u6708", "-"},  {"\u65E5", ""},   {"\u2028", "\n"}}};
} // namespace

std::string ToUtf8(const std::string& bytes)
{
  constexpr std::string_view Mark = "\uFEFF";
  std::string text = WithMarkAsUtf8(bytes);
  while (text.compare(0, Mark.size(), Mark) == 0)
    text.erase(0, Mark.size());
  return text;
}

std::string DecodeText(const std::string& bytes)
{
  const std::string text = ToUtf8(bytes);
  std::string plain;
  plain.reserve(text.size());
  for (std::string_view rest = text; !rest.empty();)
  {
    const auto matches = [&](const Replacement& form) { return rest.substr(0, form.first.size()) == form.first; };
    const bool leadsSequence = static_cast<unsigned char>(rest[0]) >= 0xC0;
    const auto* form = leadsSequence ? std::find_if(PlainForms.begin(), PlainForms.end(), matches) : PlainForms.end();
    plain += form != PlainForms.end() ? form->second : rest.substr(0, 1);
    rest.remove_prefix(form != PlainForms.end() ? form->first.size() : 1);
  }
  return plain;
}
} // namespace bfast
