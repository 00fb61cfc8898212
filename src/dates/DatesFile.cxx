#include "dates/DatesFile.h"

#include "bfast/Error.h"
#include "dates/DatedRows.h"
#include "dates/SourceRows.h"
#include "raster/Gdal.h"
#include "raster/Storage.h"
#include "text/DateText.h"
#include "text/Decoding.h"
#include "text/Text.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace bfast
{
namespace
{
constexpr std::size_t LargestFile = std::size_t{16} << 20;
using Position = decltype(DateCell::position);

std::string PlaceOf(const DatedRow& row)
{
  return Concatenate("line ", row.row->line);
}

/** Returns the dates at one position of every row. A row with none gives what it has instead, to be refused. */
std::vector<PlacedText> TakeColumn(const DatedRows& table, const Position& position)
{
  std::vector<PlacedText> texts;
  for (const DatedRow& row : table.rows)
  {
    const auto date = std::find_if(row.dates.begin(), row.dates.end(),
                                   [&](const DateCell& cell) { return cell.position == position; });
    const std::string_view other = position.first < row.row->cells.size() ? row.row->cells[position.first] : "";
    texts.push_back({date != row.dates.end() ? date->text : std::string(other), PlaceOf(row)});
  }
  return texts;
}

/** Finds where most rows have a date. Decimal years count only if no column has calendar dates. */
std::vector<Position> FindDateColumns(const DatedRows& table)
{
  for (const bool calendarOnly : {true, false})
  {
    std::map<Position, std::size_t> counts;
    for (const DatedRow& row : table.rows)
      for (const DateCell& date : row.dates)
        counts[date.position] += date.isCalendar || !calendarOnly ? 1 : 0;
    std::vector<Position> columns;
    for (const auto& [position, count] : counts)
      if (2 * count > table.rows.size())
        columns.push_back(position);
    if (!columns.empty())
      return columns;
  }
  return {};
}

bool NamesStartOfPeriod(const std::string& heading)
{
  return heading == "from" || heading.find("start") != std::string::npos || heading.find("begin") != std::string::npos;
}

bool SameDates(const std::vector<Moment>& left, const std::vector<Moment>& right)
{
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [](const Moment& a, const Moment& b) { return a.Coincides(b); });
}

std::vector<Moment> ReadColumns(const DatedRows& table, const std::string& name)
{
  std::vector<Position> columns = FindDateColumns(table);
  for (const auto names : {NamesAcquisition, NamesStartOfPeriod})
  {
    const auto isOther = [&](const Position& column) { return !names(table.HeadingOf(column.first)); };
    if (!std::all_of(columns.begin(), columns.end(), isOther))
      columns.erase(std::remove_if(columns.begin(), columns.end(), isOther), columns.end());
  }
  if (columns.empty())
  {
    const auto undated =
        std::find_if(table.rows.begin(), table.rows.end(), [](auto& row) { return row.dates.empty(); });
    if (undated != table.rows.end())
      ReadDates({{std::string(undated->row->text), PlaceOf(*undated)}}, name);
    Fail(name, ": the dates are not in one column. Write one date a line.");
  }

  const std::vector<PlacedText> texts = TakeColumn(table, columns[0]);
  std::vector<Moment> moments = ReadDates(texts, name);
  // Plain dates are the user's word, but names are someone else's.
  if (std::count_if(texts[0].text.begin(), texts[0].text.end(), IsLetter) > 2)
    RefusePeriodNumbers(texts, moments, name);
  for (std::size_t i = 1; i < columns.size(); ++i)
    if (!SameDates(moments, ReadDates(TakeColumn(table, columns[i]), name)))
      Fail(name, " is ambiguous: several columns hold dates, and they differ, as in ", Quote(table.rows[0].row->text),
           ". Head the right one 'date', or keep only that one.");
  return moments;
}

/** A column of years beside other columns is no list of times, if years repeat. */
void RefuseBareYears(const DatedRows& table, const std::vector<Moment>& moments, const std::string& name)
{
  std::set<double> years;
  for (const Moment& moment : moments)
    years.insert(moment.Time());
  const bool whole = std::all_of(years.begin(), years.end(), [](double year) { return year == std::floor(year); });
  if (whole && years.size() < moments.size() && !table.rows[0].dates[0].isCalendar)
    Fail(name, ", ", PlaceOf(table.rows[0]), ": ", Quote(table.rows[0].row->text),
         " is ambiguous: only the year is clear. Write YYYY-MM-DD, or head the columns year, month and day.");
}

/** A spreadsheet that was sorted by date still says which band each row is. */
void OrderByBandColumn(const DatedRows& table, std::vector<Moment>& moments)
{
  const std::set<std::string> headings{"band", "bandnumber", "bandno", "bandindex", "bandid", "layer"};
  for (std::size_t column = 0; column < table.rows[0].row->cells.size(); ++column)
  {
    if (headings.count(table.HeadingOf(column)) == 0)
      continue;
    std::map<double, Moment> byBand;
    for (std::size_t i = 0; i < moments.size(); ++i)
      if (const auto& cells = table.rows[i].row->cells; column < cells.size())
        if (const std::optional<double> band = ParseNumber(cells[column]); band && std::isfinite(*band))
          byBand.emplace(*band, moments[i]);
    const auto count = static_cast<double>(moments.size());
    if (byBand.size() == moments.size() && byBand.begin()->first <= 1 &&
        byBand.rbegin()->first - byBand.begin()->first == count - 1)
      std::transform(byBand.begin(), byBand.end(), moments.begin(), [](const auto& entry) { return entry.second; });
  }
}

/** Takes all dates on one line, or wrapped over several as R and Python print them. */
std::vector<PlacedText> TakeAll(const DatedRows& table)
{
  std::vector<PlacedText> texts;
  for (const DatedRow& row : table.rows)
    for (const DateCell& date : row.dates)
      texts.push_back({date.text, PlaceOf(row)});
  return texts;
}

bool IsList(const DatedRows& table, std::size_t bandCount)
{
  if (table.rows.size() == 1)
    return true;
  const std::vector<PlacedText> texts = TakeAll(table);
  if (table.header != nullptr || table.rows.size() == bandCount || texts.size() != bandCount)
    return false;
  // Two columns of a table that lacks half its rows would pass the count.
  return table.rows[0].dates.size() > 2 || table.rows[0].dates.size() != table.rows.back().dates.size();
}

/** `stack` may be empty. */
TimeAxis ParseTable(const std::string& bytes, const std::string& name, int bandCount, const StackDescription& stack)
{
  if (bytes.size() > LargestFile)
    Fail(name, " is larger than 16 MB, the limit for a dates file.");
  const std::string text = DecodeText(bytes);
  if (Trim(text).find('\0') != std::string::npos)
    Fail(name, " is not a text file. Save the dates as CSV or plain text.");
  const std::vector<TableRow> lines = SplitTable(text, name);
  DatedRows table(lines, name);
  if (table.rows.empty())
    Fail(name, " holds no dates; the input has ", bandCount, " bands.");

  if (OrderBySourceNames(table, stack, name))
    return {ReadColumns(table, name), {}};

  // What follows the last band's row, such as a total, is a footer.
  const auto wanted = static_cast<std::size_t>(bandCount);
  while (table.rows.back().dates.empty() && table.rows.size() > 1 && table.rows.size() != wanted &&
         (table.rows.size() > wanted || table.rows[0].dates.size() == wanted))
    table.rows.pop_back();

  TimeAxis axis;
  if (!table.rows[0].dates.empty() && IsList(table, wanted))
    axis.moments = ReadDates(TakeAll(table), name);
  else
  {
    if (table.rows[0].dates.empty())
      ReadDates({{std::string(table.rows.back().row->text), PlaceOf(table.rows.back())}}, name);
    axis.moments = ReadColumns(table, name);
    RefuseBareYears(table, axis.moments, name);
    OrderByBandColumn(table, axis.moments);
  }
  if (axis.moments.size() != wanted)
    Fail(name, " holds ", axis.moments.size(), " dates, but the input has ", bandCount, " bands: give one date a band.",
         table.header != nullptr && axis.moments.size() < wanted
             ? Concatenate(" Its line ", table.header->line, ", ", Quote(table.header->text),
                           ", was taken for a header.")
             : "");
  return axis;
}

/** Whether the stack leaves out some of its file's bands, or reorders them. */
bool IsSelection(const StackDescription& stack)
{
  for (std::size_t i = 0; i < stack.bands.size(); ++i)
    if (stack.bands[i].number != static_cast<int>(i) + 1)
      return true;
  return StoredBandCount(stack) != static_cast<int>(stack.bands.size());
}

std::string LoadDatesFile(const std::string& path)
{
  return LoadFile(path, "dates file", LargestFile);
}
} // namespace

bool NamesAcquisition(const std::string& heading)
{
  const std::set<std::string> names{"date", "dates",           "time",      "datetime",   "datum", "fecha",
                                    "data", "systemtimestart", "timestamp", "decimalyear"};
  return names.count(heading) != 0 || heading.find("acqui") != std::string::npos ||
         heading.find("sensing") != std::string::npos;
}

TimeAxis ParseDatesFile(const std::string& bytes, const std::string& name, int bandCount)
{
  return ParseTable(bytes, name, bandCount, {});
}

TimeAxis ReadDatesFile(const std::string& path, int bandCount)
{
  return ParseDatesFile(LoadDatesFile(path), path, bandCount);
}

TimeAxis ParseDatesOfStack(const std::string& bytes, const std::string& name, const StackDescription& stack)
{
  return ParseTable(bytes, name, static_cast<int>(stack.bands.size()), stack);
}

TimeAxis ReadDatesOfStack(const std::string& path, const StackDescription& stack, Listing listing)
{
  const std::string bytes = LoadDatesFile(path);
  const auto ofStack = [&] { return ParseDatesOfStack(bytes, path, stack); };
  const auto ofFile = [&] { return SelectBands(ParseDatesFile(bytes, path, StoredBandCount(stack)).moments, stack); };
  if (stack.variable.empty())
    return listing == Listing::OfFile && IsSelection(stack) ? ofFile() : ofStack();
  if (!IsSelection(stack))
    return ofStack();
  // Bands that are picked by their variable keep their order, so only the count can tell which are listed.
  try
  {
    return ofStack();
  }
  catch (const Error& fault)
  {
    try
    {
      return ofFile();
    }
    catch (const Error&)
    {
      Fail(fault.what());
    }
  }
}

int StoredBandCount(const StackDescription& stack)
{
  return stack.storage ? stack.storage->bandCount
                       : OpenRaster(stack.name)->GetRasterCount() - (stack.alphaBand != 0 ? 1 : 0);
}

TimeAxis SelectBands(const std::vector<Moment>& all, const StackDescription& stack)
{
  TimeAxis axis;
  for (const BandDescription& band : stack.bands)
  {
    // The alpha band of a source has no date of its own.
    axis.moments.push_back(all.at(std::min<std::size_t>(band.number, all.size()) - 1));
  }
  return axis;
}
} // namespace bfast
