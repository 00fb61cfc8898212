#include "dates/SeriesFile.h"

#include "bfast/Error.h"
#include "dates/DatesFile.h"
#include "raster/Gdal.h"
#include "text/DateText.h"
#include "text/DayNumber.h"
#include "text/Decoding.h"
#include "text/NumberList.h"
#include "text/Sheet.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace bfast
{
namespace
{
/** Earth Engine counts milliseconds since 1970. Numbers of this size are from 1973 to 2128, and can be nothing else. */
std::optional<Date> ReadMilliseconds(const std::string& cell)
{
  const double count = ParseNumber(Trim(cell)).value_or(0);
  if (!(count >= 1e11 && count < 5e12))
    return std::nullopt;
  return DateOfDayNumber(static_cast<int>(count / 86400e3));
}

/** A value such as 2015 or 0.20150101 must not pass for a date, so a bare number counts only as a whole date. */
bool IsCalendarCell(const std::string& cell)
{
  const DateReading reading = ReadDate(DecodeText(cell));
  return ReadMilliseconds(cell) ||
         (reading.IsCalendar() && !(IsNumeral(cell) && cell.find_first_of(".,") != std::string::npos));
}

bool IsTimeCell(const std::string& cell)
{
  return IsCalendarCell(cell) || ReadDate(DecodeText(cell)).form == DateForm::DecimalYear;
}

bool NamesTime(const std::string& heading)
{
  const std::string plain = PlainHeading(heading);
  return NamesAcquisition(plain) || plain == "timestart" || plain == "millis";
}

std::optional<std::size_t> FindFirstObservation(const Sheet::Rows& rows)
{
  const auto isValue = [](const std::string& cell) { return IsNumeral(cell) || MeansMissing(cell); };
  for (std::size_t i = 0; i < rows.size(); ++i)
  {
    const std::vector<std::string>& cells = rows[i].cells;
    for (const std::string& time : cells)
      if (IsTimeCell(time) &&
          std::any_of(cells.begin(), cells.end(), [&](auto& cell) { return &cell != &time && isValue(cell); }))
        return i;
    // The rows below a heading of dates are the table, whatever they hold.
    if (cells.size() > 1 && std::any_of(cells.begin(), cells.end(), NamesTime) && i + 1 < rows.size() &&
        rows[i + 1].cells.size() > 1)
      return i + 1;
  }
  return std::nullopt;
}

/** This narrows a table down to the rows of one series, and to its two columns. */
class SeriesPicker
{
public:
  SeriesPicker(Sheet sheet, std::string name) : m_Sheet(std::move(sheet)), m_Name(std::move(name)), m_Times(FindTimes())
  {
  }

  DatedSeries Pick(const std::string& id, std::string variable)
  {
    DatedSeries series;
    const std::optional<std::size_t> ids = FindIds(id);
    if (ids)
      series.id = KeepRowsOf(*ids, id);
    else if (!id.empty() && (!variable.empty() || !FindColumn(id)))
      Fail(m_Name, " has no series ", Quote(id), ": no column of ids holds it, and no column is headed so.");
    else if (!id.empty())
      variable = id;
    const std::size_t values = FindValues(variable, ids);
    series.variable = m_Sheet.headings[values];
    series.values = ReadNumbers(m_Sheet.Column(values), m_Name + ", " + Describe(values));

    std::vector<PlacedText> times = m_Sheet.Column(m_Times);
    for (PlacedText& time : times)
    {
      // A spreadsheet saves such a count as 1.42E+12, which is months off.
      if (ReadMilliseconds(time.text) && Trim(time.text).size() < 10)
        Fail(m_Name, ", ", time.place, ": the time ", Quote(time.text),
             " has lost its digits. Export the table again.");
      const std::optional<Date> date = ReadMilliseconds(time.text);
      time.text = date ? date->ToString() : DecodeText(time.text);
    }
    series.axis.moments = ReadDates(times, m_Name);
    if (SharesDates())
      series.warnings.push_back("Many rows of " + m_Name +
                                " share their date, and are averaged. If they are of "
                                "different places, name those in a column id, and pick one with -id.");
    return series;
  }

private:
  std::string Describe(std::size_t column) const
  {
    const std::string& heading = m_Sheet.headings[column];
    return "column " + (heading.empty() ? std::to_string(column + 1) : Quote(heading));
  }

  template <class Test>
  std::size_t CountCells(std::size_t column, const Test& test) const
  {
    return std::count_if(m_Sheet.rows.begin(), m_Sheet.rows.end(), [&](auto& row) { return test(row.cells[column]); });
  }

  std::optional<std::size_t> FindColumn(const std::string& heading) const
  {
    const std::vector<std::string>& headings = m_Sheet.headings;
    if (const auto same = std::find(headings.begin(), headings.end(), heading); same != headings.end())
      return same - headings.begin();
    return PlainHeading(heading).empty() ? std::nullopt : FindHeading(headings, {PlainHeading(heading)});
  }

  /** Takes the first column that is headed as dates are, else the first with calendar dates, else with decimal years.
   */
  std::size_t FindTimes() const
  {
    const std::vector<std::string>& headings = m_Sheet.headings;
    const std::vector<std::string>& first = m_Sheet.rows.at(0).cells;
    const auto named = std::find_if(headings.begin(), headings.end(), NamesTime);
    if (named != headings.end() && IsTimeCell(first[named - headings.begin()]))
      return named - headings.begin();
    for (const auto isTime : {IsCalendarCell, IsTimeCell})
      for (std::size_t column = 0; column < first.size(); ++column)
        if (isTime(first[column]) && (isTime == IsCalendarCell || (named == headings.end() && Ascends(column))))
          return column;
    if (named == headings.end())
      Fail(m_Name, " has no column of dates. Head it date, and write them as YYYY-MM-DD.");
    return named - headings.begin();
  }

  /** Values of an index may look like years, but do not grow steadily. A bare year dates no series with a season. */
  bool Ascends(std::size_t column) const
  {
    std::size_t falls = 0;
    double before = -HUGE_VAL;
    for (const Sheet::Row& row : m_Sheet.rows)
    {
      const double time = ParseNumber(Trim(row.cells[column])).value_or(NAN);
      falls += time > before ? 0 : 1;
      before = time;
    }
    return 10 * falls <= m_Sheet.rows.size();
  }

  /** Takes a column that is headed as ids are. Where the dates repeat, any column of names will do, and one of numbers
   * that holds the id. */
  std::optional<std::size_t> FindIds(const std::string& id) const
  {
    std::vector<std::size_t> columns;
    for (const char* heading : {"id", "plotid", "pointid", "siteid", "pixelid", "sampleid", "fid", "plot", "point",
                                "site", "pixel", "name", "label", "series"})
      if (const std::optional<std::size_t> column = FindHeading(m_Sheet.headings, {heading}))
        columns.push_back(*column);
    const bool sharesDates = SharesDates();
    for (std::size_t column = 0; sharesDates && column < m_Sheet.headings.size(); ++column)
      if (CountCells(column, IsNumeral) + CountCells(column, MeansMissing) == 0 ||
          (!id.empty() && MayHoldValues(column)))
        columns.push_back(column);
    for (const std::size_t column : columns)
      if (const std::vector<std::string> ids = Distinct(column);
          column != m_Times && 2 * ids.size() <= m_Sheet.rows.size() &&
          (id.empty() ? ids.size() > 1 : std::count(ids.begin(), ids.end(), id) > 0))
        return column;
    // The message then lists the ids that there are.
    return id.empty() || FindColumn(id) ? std::nullopt : FindIds({});
  }

  /** Whether so many dates repeat that the rows must be of several places. Overlapping scenes repeat only some. */
  bool SharesDates() const { return 3 * Distinct(m_Times).size() <= 2 * m_Sheet.rows.size(); }

  std::vector<std::string> Distinct(std::size_t column) const
  {
    std::vector<std::string> cells;
    std::set<std::string> seen;
    for (const Sheet::Row& row : m_Sheet.rows)
      if (seen.insert(row.cells[column]).second)
        cells.push_back(row.cells[column]);
    return cells;
  }

  std::string KeepRowsOf(std::size_t column, const std::string& id)
  {
    const std::vector<std::string> ids = Distinct(column);
    Sheet::Rows& rows = m_Sheet.rows;
    rows.erase(std::remove_if(rows.begin(), rows.end(), [&](auto& row) { return row.cells[column] != id; }),
               rows.end());
    if (id.empty() || rows.empty())
      Fail(m_Name, id.empty() ? "" : " has no series " + Quote(id) + ". It", " holds ", ids.size(), " series in ",
           Describe(column), ": ", ListSome(ids), ". Pick one with -id.");
    return id;
  }

  /** R and pandas write the numbers of the rows first, and other columns say where or when a row is from. */
  bool MayHoldValues(std::size_t column) const
  {
    static const std::set<std::string> others{"systemindex", "unnamed0", "id",  "fid",       "year",
                                              "month",       "day",      "doy", "dayofyear", "geo"};
    const std::string& heading = m_Sheet.headings[column];
    const bool hasHeadings =
        std::any_of(m_Sheet.headings.begin(), m_Sheet.headings.end(), [](auto& text) { return !text.empty(); });
    const bool isOther = others.count(PlainHeading(heading)) != 0 || NamesTime(heading) ||
                         (hasHeadings && heading.empty() && column == 0) ||
                         (heading.size() > 1 && NamesCoordinate(heading));
    return column != m_Times && !isOther &&
           2 * CountCells(column, IsNumeral) > m_Sheet.rows.size() - CountCells(column, MeansMissing);
  }

  std::size_t FindValues(const std::string& variable, const std::optional<std::size_t>& ids) const
  {
    std::vector<std::size_t> columns;
    std::vector<std::string> names;
    for (std::size_t column = 0; column < m_Sheet.headings.size(); ++column)
      if (column != ids && MayHoldValues(column))
      {
        columns.push_back(column);
        names.push_back(m_Sheet.headings[column].empty() ? Describe(column) : m_Sheet.headings[column]);
      }
    if (const std::optional<std::size_t> named = variable.empty() ? std::nullopt : FindColumn(variable))
      return *named;
    if (columns.empty())
      Fail(m_Name, " has no column of numbers beside its dates, in ", Describe(m_Times), '.');
    if (!variable.empty())
      Fail(m_Name, " has no column ", Quote(variable), ". Its numbers are in ", ListSome(names), '.');
    if (columns.size() > 1)
      Fail(m_Name, " has several columns of numbers: ", ListSome(names), ". Pick one by its heading, with -variable.");
    return columns[0];
  }

  Sheet m_Sheet;
  std::string m_Name;
  std::size_t m_Times;
};
} // namespace

DatedSeries ParseSeriesFile(const std::string& bytes, const std::string& name, const std::string& id,
                            const std::string& variable)
{
  std::optional<Sheet> sheet = Sheet::Parse(bytes, name, FindFirstObservation);
  if (!sheet || sheet->rows.empty())
    Fail(name, " is no series: it needs a column of dates and one of values, with a row for each date.");
  return SeriesPicker(std::move(*sheet), name).Pick(id, variable);
}

DatedSeries ReadSeriesFile(const std::string& path, const std::string& id, const std::string& variable)
{
  return ParseSeriesFile(LoadFile(path, "series", SIZE_MAX), path, id, variable);
}
} // namespace bfast
