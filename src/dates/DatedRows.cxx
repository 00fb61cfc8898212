#include "dates/DatedRows.h"

#include "bfast/Error.h"
#include "bfast/Settings.h"
#include "text/DateText.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
constexpr std::size_t MostDates = std::size_t{20} * MaxBands;

template <class Visitor>
void ForEachWord(std::string_view text, const Visitor& visit)
{
  while (!text.empty())
  {
    const std::size_t end = std::min(text.find_first_of(" \t"), text.size());
    visit(Trim(text.substr(0, end)));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
}

bool IsCalendar(std::string_view text)
{
  return ReadDate(text).IsCalendar();
}

/** Returns the cell as one date, or its words where several are dates. */
std::vector<std::string_view> DatesInCell(std::string_view cell)
{
  std::vector<std::string_view> days;
  std::vector<std::string_view> years;
  if (cell.find_first_of(" \t") != std::string_view::npos)
    ForEachWord(cell,
                [&](std::string_view word)
                {
                  if (days.size() + years.size() > MaxBands)
                    return;
                  if (const DateReading reading = ReadDate(word))
                    (reading.IsCalendar() ? days : years).push_back(word);
                });
  const auto holds = [&](const char* word) { return cell.find(word) != std::string_view::npos; };
  const bool isPeriod = days.size() == 2 && (holds(" to ") || holds(" - ") || holds(" / ") || holds(" -- "));
  if ((days.size() < 2 || isPeriod) && ReadDate(cell))
    return {cell};
  // A year among words is a title's, as in "Landsat 2000 to 2020".
  const bool hasLetters = std::any_of(cell.begin(), cell.end(), IsLetter);
  return !days.empty() || hasLetters ? days : years;
}

/** An unquoted "March 7, 2021" is split at its comma. */
bool IsSplitDate(std::string_view left, std::string_view right)
{
  return std::any_of(left.begin(), left.end(), IsLetter) && std::any_of(left.begin(), left.end(), IsDigit) &&
         ReadDate(right.substr(0, 4)) && !IsCalendar(right) && IsCalendar(std::string(left).append(", ").append(right));
}

std::vector<DateCell> DatesInRow(const TableRow& row)
{
  std::vector<DateCell> dates;
  for (std::size_t column = 0; column < row.cells.size() && dates.size() <= MostDates; ++column)
  {
    const std::string_view cell = row.cells[column];
    const std::vector<std::string_view> found = DatesInCell(cell);
    if (found.empty() && column + 1 < row.cells.size() && IsSplitDate(cell, row.cells[column + 1]))
    {
      dates.push_back({{column, 0}, Concatenate(cell, ", ", row.cells[column + 1]), true});
      ++column;
    }
    for (std::size_t i = 0; i < found.size(); ++i)
      dates.push_back({{column, i}, std::string(found[i]), IsCalendar(found[i])});
  }
  return dates;
}

/** Whether a row's first date stands among words, or after a label, as in "Exported on 2024-01-05". */
bool IsProse(const DatedRow& row)
{
  bool prose = false;
  const std::string_view cell = row.row->cells[row.dates[0].position.first];
  ForEachWord(cell.find(' ') == std::string_view::npos ? std::string_view() : cell,
              [&](std::string_view word)
              {
                word = word.substr(0, word.find_last_not_of(".,:") + 1);
                prose = prose || (word.size() > 1 && word != "to" && std::all_of(word.begin(), word.end(), IsLetter) &&
                                  MonthOfName(Lowercase(word)) == 0);
              });
  return prose;
}

/** Spreadsheets often hold year, month and day, or year and day of the year, in columns of their own. */
void JoinDateParts(DatedRows& table)
{
  const auto columnOf = [&](std::initializer_list<std::string_view> headings)
  {
    std::size_t column = 0;
    const std::size_t columnCount = table.rows[0].row->cells.size();
    while (column < columnCount &&
           std::find(headings.begin(), headings.end(), table.HeadingOf(column)) == headings.end())
      ++column;
    return column < columnCount ? std::optional(column) : std::nullopt;
  };
  const auto year = columnOf({"year", "yr", "yyyy"});
  const auto month = columnOf({"month", "mm"});
  const auto day = columnOf({"day", "dd"});
  const auto dayOfYear = columnOf({"doy", "dayofyear", "yday", "julian", "julianday"});
  if (!year || (!month && !dayOfYear))
    return;
  for (DatedRow& row : table.rows)
  {
    if (std::any_of(row.dates.begin(), row.dates.end(), [](const DateCell& date) { return date.isCalendar; }))
      continue;
    const auto at = [&](std::size_t column) { return column < row.row->cells.size() ? row.row->cells[column] : "?"; };
    std::string text = Concatenate(at(*year), '-');
    if (dayOfYear)
      text += Concatenate(std::string(3 - std::min<std::size_t>(3, at(*dayOfYear).size()), '0'), at(*dayOfYear));
    else
      text += Concatenate(at(*month), '-', day ? at(*day) : "1");
    row.dates = {{{*year, 0}, text, true}};
  }
}
} // namespace

DatedRows::DatedRows(const std::vector<TableRow>& table, const std::string& name)
{
  std::size_t dateCount = 0;
  for (const TableRow& row : table)
  {
    dateCount += rows.emplace_back(DatedRow{&row, DatesInRow(row)}).dates.size();
    if (dateCount > MostDates || rows.back().dates.size() > MaxBands)
      Fail(name, " holds more than ", MaxBands, " dates, the limit for a stack's bands.");
  }

  const auto isPlain = [](const DatedRow& row) { return !row.dates.empty() && !IsProse(row); };
  const auto hasDate = [](const DatedRow& row) { return !row.dates.empty(); };
  const bool mostlyPlain =
      2 * std::count_if(rows.begin(), rows.end(), isPlain) >= std::count_if(rows.begin(), rows.end(), hasDate);
  const auto first =
      mostlyPlain ? std::find_if(rows.begin(), rows.end(), isPlain) : std::find_if(rows.begin(), rows.end(), hasDate);
  if (first == rows.end())
    return;
  header = first == rows.begin() ? nullptr : (first - 1)->row;
  rows.erase(rows.begin(), first);
  // A dated footer is no band's row.
  for (auto row = rows.rbegin(); mostlyPlain && !isPlain(*row); ++row)
    row->dates.clear();
  if (header != nullptr)
    JoinDateParts(*this);
}

std::string DatedRows::HeadingOf(std::size_t column) const
{
  if (header == nullptr)
    return {};
  // R writes no heading over its row names.
  const std::size_t unnamed = rows[0].row->cells.size() == header->cells.size() + 1 ? 1 : 0;
  if (column < unnamed || column - unnamed >= header->cells.size())
    return {};
  return PlainHeading(header->cells[column - unnamed]);
}
} // namespace bfast
