#include "text/Sheet.h"

#include "bfast/Error.h"
#include "text/Decoding.h"

#include <algorithm>

namespace bfast
{
namespace
{
/** This splits CSV as RFC 4180 has it. GDAL's reader would join rows without a word at a stray quote, as in 5" pipe. */
class CsvSplitter
{
public:
  CsvSplitter(std::string_view text, char delimiter) : m_Rest(text), m_Delimiter(delimiter) {}

  Sheet::Rows TakeRows(std::size_t most)
  {
    Sheet::Rows rows;
    while (!m_Rest.empty() && rows.size() < most)
    {
      Sheet::Row& row = rows.emplace_back();
      row.number = static_cast<int>(rows.size());
      do
        row.cells.push_back(TakeCell(row.number));
      while (Skip(m_Delimiter));
      Skip('\r');
      Skip('\n');
    }
    return rows;
  }

  /** Returns the first row with a cell whose quote is not closed where the cell ends, or 0. */
  int BrokenRow() const { return m_BrokenRow; }

private:
  bool Skip(char c)
  {
    const bool isNext = !m_Rest.empty() && m_Rest[0] == c;
    m_Rest.remove_prefix(isNext ? 1 : 0);
    return isNext;
  }

  /** Returns the text before the next of these characters, and goes on from that character. */
  std::string_view TakeUntil(const std::string& stops)
  {
    const std::string_view taken = m_Rest.substr(0, m_Rest.find_first_of(stops));
    m_Rest.remove_prefix(taken.size());
    return taken;
  }

  std::string TakeCell(int row)
  {
    m_Rest.remove_prefix(std::min(m_Rest.size(), m_Rest.find_first_not_of(' ')));
    std::string cell;
    const bool isQuoted = Skip('"');
    bool isOpen = isQuoted;
    while (isOpen && !m_Rest.empty())
    {
      cell += TakeUntil("\"");
      isOpen = !Skip('"') || Skip('"');
      cell += isOpen ? "\"" : "";
    }
    std::string_view plain = TakeUntil({m_Delimiter, '\r', '\n'});
    plain = plain.substr(0, plain.find_last_not_of(" \t\x1A") + 1);
    const bool spansRows = cell.find_first_of("\r\n") != std::string::npos;
    if (m_BrokenRow == 0 && (isOpen || (spansRows && !plain.empty())))
      m_BrokenRow = row;
    // A name such as "Old" farm only begins with a quote.
    return isQuoted && !plain.empty() ? Concatenate('"', cell, '"', plain) : cell.append(plain);
  }

  std::string_view m_Rest;
  char m_Delimiter;
  int m_BrokenRow = 0;
};

/** Counts the cells up to the last that has text. */
std::size_t WidthOf(const Sheet::Row& row)
{
  return row.cells.rend() -
         std::find_if(row.cells.rbegin(), row.cells.rend(), [](auto& cell) { return !cell.empty(); });
}

void DropRowsWithoutData(Sheet::Rows& rows)
{
  const auto lacksData = [](const Sheet::Row& row)
  { return WidthOf(row) == 0 || (WidthOf(row) == 1 && row.cells[0][0] == '#'); };
  rows.erase(std::remove_if(rows.begin(), rows.end(), lacksData), rows.end());
}
} // namespace

std::optional<Sheet> Sheet::Parse(const std::string& bytes, const std::string& name, const StartFinder& findStart)
{
  constexpr std::size_t RowsToRecognise = 200;
  const std::string text = ToUtf8(bytes);
  if (Trim(text).find('\0') != std::string::npos)
    Fail(name, " is not a text file. Save it as CSV.");
  // Commas come late, since beside another delimiter they belong to numbers and names.
  for (const char delimiter : {'\t', ';', '|', ',', ' '})
  {
    Rows first = CsvSplitter(text, delimiter).TakeRows(RowsToRecognise);
    DropRowsWithoutData(first);
    if (!findStart(first))
      continue;
    CsvSplitter splitter(text, delimiter);
    Rows rows = splitter.TakeRows(SIZE_MAX);
    if (splitter.BrokenRow() != 0)
      Fail(name, ", row ", splitter.BrokenRow(), ": a cell begins with a quote, and does not end with one.");
    std::optional<Sheet> sheet = FromRows(std::move(rows), name, findStart);
    if (sheet)
      sheet->delimiter = delimiter;
    return sheet;
  }
  return std::nullopt;
}

std::optional<Sheet> Sheet::FromRows(Rows rows, const std::string& name, const StartFinder& findStart)
{
  DropRowsWithoutData(rows);
  const std::optional<std::size_t> start = findStart(rows);
  if (!start)
    return std::nullopt;
  // One cell above the first row is a title, not a row of headings.
  const Row header = *start > 0 && WidthOf(rows[*start - 1]) > 1 ? rows[*start - 1] : Row();
  Sheet sheet{header.cells, {}};
  std::size_t width = WidthOf(header);
  for (std::size_t i = *start; i < rows.size(); ++i)
  {
    Row& row = rows[i];
    if (row.cells == header.cells)
      continue;
    const std::size_t most = (header.cells.empty() ? rows[*start] : header).cells.size();
    if (WidthOf(row) > most)
      Fail(name, ", row ", row.number, " has ", WidthOf(row), " cells, but the table has ", most,
           " columns. Put cells "
           "that hold the delimiter in quotes, and give every column a heading.");
    width = std::max(width, WidthOf(row));
    sheet.rows.push_back(row);
  }
  sheet.headings.resize(width);
  for (Row& row : sheet.rows)
    row.cells.resize(width);
  return sheet;
}

std::vector<PlacedText> Sheet::Column(std::size_t column) const
{
  std::vector<PlacedText> texts;
  for (const Row& row : rows)
    texts.push_back({row.cells.at(column), "row " + std::to_string(row.number)});
  return texts;
}

bool IsSheetExtension(const std::string& extension)
{
  return extension == ".csv" || extension == ".tsv" || extension == ".txt";
}

std::optional<std::size_t> FindHeading(const std::vector<std::string>& headings, const std::vector<std::string>& names)
{
  for (const std::string& name : names)
    for (std::size_t column = 0; column < headings.size(); ++column)
      if (PlainHeading(headings[column]) == name)
        return column;
  return std::nullopt;
}

std::optional<std::size_t> FindLongitudes(const std::vector<std::string>& headings)
{
  return FindHeading(headings,
                     {"longitude", "lon", "long", "lng", "longitud", "decimallongitude", "longitudedeg", "x"});
}

std::optional<std::size_t> FindLatitudes(const std::vector<std::string>& headings)
{
  return FindHeading(headings, {"latitude", "lat", "latitud", "decimallatitude", "latitudedeg", "y"});
}

std::string ToCsvCell(const std::string& text)
{
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool isNegativeNumber = text.find_first_not_of("0123456789.,", 1) == std::string::npos && text[0] == '-';
  const bool looksLikeFormula = first != std::string::npos &&
                                std::string_view("=+-@").find(text[first]) != std::string::npos && !isNegativeNumber;
  std::string cell = looksLikeFormula ? '\'' + text : text;
  // A spreadsheet may be set to split at semicolons or tabs too.
  if (cell.find_first_of(",;\t\"\r\n") == std::string::npos)
    return cell;
  for (std::size_t at = 0; (at = cell.find('"', at)) != std::string::npos; at += 2)
    cell.insert(at, 1, '"');
  return '"' + cell + '"';
}
} // namespace bfast
