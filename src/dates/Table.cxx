#include "dates/Table.h"

#include "bfast/Error.h"
#include "bfast/Settings.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
constexpr std::size_t MostRows = MaxBands + 100;
constexpr std::size_t MostCells = 2000000;
constexpr auto Nowhere = std::string_view::npos;

/** Returns the first character outside quotes for which `stops` holds, or the end. */
template <class Predicate>
std::size_t FindUnquoted(std::string_view text, const Predicate& stops)
{
  for (std::size_t at = 0; at < text.size(); ++at)
  {
    if (stops(text[at]))
      return at;
    // A quote inside a word, or one that is never closed, is only a character.
    if (text[at] == '"' && (at == 0 || (!IsDigit(text[at - 1]) && !IsLetter(text[at - 1]))))
      if (const std::size_t closing = text.find('"', at + 1); closing != Nowhere)
        at = closing;
  }
  return text.size();
}

bool IsLineEnd(char c)
{
  return c == '\n' || c == '\r';
}

int CountLines(std::string_view text)
{
  int lines = 0;
  for (std::size_t at = 0; at < text.size(); ++at)
    lines += text[at] == '\n' || (text[at] == '\r' && text.substr(at + 1, 1) != "\n") ? 1 : 0;
  return lines;
}

std::vector<TableRow> SplitLines(std::string_view text, const std::string& name)
{
  std::vector<TableRow> rows;
  for (int line = 1; !text.empty();)
  {
    const std::string_view start =
        Trim(text.substr(0, std::min<std::size_t>(text.size(), IsLineEnd(text[0]) ? 0 : 16)));
    const bool comment = start.substr(0, 1) == "#" && start.substr(0, 2) != "#N" && text[0] != '"';
    std::size_t end =
        comment ? std::find_if(text.begin(), text.end(), IsLineEnd) - text.begin() : FindUnquoted(text, IsLineEnd);
    std::string_view content = text.substr(0, end);
    if (const std::size_t remark = FindUnquoted(content, [](char c) { return c == '#'; });
        remark > 0 && remark < content.size() && (content[remark - 1] == ' ' || content[remark - 1] == '\t'))
      content = content.substr(0, remark);
    const bool hasWords = std::any_of(content.begin(), content.end(), [](char c) { return IsDigit(c) || IsLetter(c); });
    if (!comment && hasWords && start.substr(0, 2) != "//")
      rows.push_back({line, content, {}});
    if (rows.size() > MostRows)
      Fail(name, " has more than ", MaxBands, " rows, the limit for a stack's bands.");
    end += text.substr(end, 2) == "\r\n" ? 2 : 1;
    line += CountLines(text.substr(0, end));
    text.remove_prefix(std::min(end, text.size()));
  }
  return rows;
}

/** One column of years with a decimal comma: a fraction of four digits or more is no month and no day. */
bool HasDecimalCommas(const std::vector<TableRow>& rows)
{
  std::size_t years = 0;
  bool longFraction = false;
  for (const TableRow& row : rows)
  {
    const std::string_view text = Trim(row.text);
    const bool isYear = text.size() >= 4 && text.find_first_not_of("0123456789,") == Nowhere &&
                        text.rfind(',') == (text.size() == 4 ? Nowhere : 4);
    years += isYear ? 1 : 0;
    longFraction = longFraction || (isYear && text.size() >= 9);
  }
  return longFraction && years > 1 && 2 * years > rows.size();
}

/** Commas come last: beside another delimiter they belong to numbers and dates. */
char FindDelimiter(const std::vector<TableRow>& rows)
{
  for (const char delimiter : {'\t', ';', '|'})
  {
    std::size_t withDigits = 0;
    std::size_t divided = 0;
    for (const TableRow& row : rows)
    {
      if (std::none_of(row.text.begin(), row.text.end(), IsDigit))
        continue;
      ++withDigits;
      divided += FindUnquoted(row.text, [=](char c) { return c == delimiter; }) < row.text.size() ? 1 : 0;
    }
    if (2 * divided >= withDigits && divided > 0)
      return delimiter;
  }
  return HasDecimalCommas(rows) ? ';' : ',';
}
} // namespace

std::vector<TableRow> SplitTable(std::string_view text, const std::string& name)
{
  std::vector<TableRow> rows = SplitLines(text, name);
  const char delimiter = FindDelimiter(rows);
  std::size_t cellCount = 0;
  for (TableRow& row : rows)
    for (std::string_view rest = row.text; !rest.empty();)
    {
      const std::size_t end = FindUnquoted(rest, [=](char c) { return c == delimiter; });
      row.cells.push_back(Trim(rest.substr(0, end)));
      rest.remove_prefix(std::min(end + 1, rest.size()));
      if (++cellCount > MostCells)
        Fail(name, " has more than ", MostCells, " cells; a stack has at most ", MaxBands, " bands.");
    }
  return rows;
}
} // namespace bfast
