#include "dates/SourceRows.h"

#include "bfast/Error.h"
#include "text/Text.h"

#include <algorithm>
#include <filesystem>

namespace bfast
{
namespace
{
/** Returns the ways in which a list may name a file, from the most telling on. */
std::vector<std::string> NamesOf(std::string text)
{
  std::replace(text.begin(), text.end(), '\\', '/');
  const std::filesystem::path path(text);
  std::vector<std::string> names{path.parent_path().filename() / path.filename(), path.filename(), path.stem()};
  // A plain date is no name: a list of those stays in its own order.
  const auto isPlain = [](const std::string& name) { return std::none_of(name.begin(), name.end(), IsLetter); };
  names.erase(std::remove_if(names.begin(), names.end(), isPlain), names.end());
  return names;
}

class SourceNames
{
public:
  explicit SourceNames(const StackDescription& stack) : m_BandCount(stack.bands.size())
  {
    for (std::size_t band = 0; band < m_BandCount; ++band)
      if (!stack.bands[band].sourceFiles.empty())
        for (const std::string& name : NamesOf(stack.bands[band].sourceFiles[0]))
          if (std::vector<std::size_t>& bands = m_Bands[name]; bands.empty() || bands.back() != band)
            bands.push_back(band);
  }

  /** Returns each band's row, or null. A file of several bands takes as many rows, in their order. */
  std::vector<const DatedRow*> Match(const DatedRows& table, std::size_t column, const DatedRow*& surplus) const
  {
    std::vector<const DatedRow*> rows(m_BandCount);
    std::map<const std::vector<std::size_t>*, std::size_t> taken;
    for (const DatedRow& row : table.rows)
      if (const auto* bands = column < row.row->cells.size() ? Find(row.row->cells[column]) : nullptr)
      {
        const std::size_t index = taken[bands]++;
        (index < bands->size() && rows[(*bands)[index]] == nullptr ? rows[(*bands)[index]] : surplus) = &row;
      }
    return rows;
  }

private:
  /** Where spaces part the columns, the name is the cell's first or last word. */
  const std::vector<std::size_t>* Find(std::string_view cell) const
  {
    for (const std::string_view text : {cell, cell.substr(0, cell.find(' ')), cell.substr(cell.rfind(' ') + 1)})
      for (const std::string& name : NamesOf(std::string(Trim(text))))
        if (const auto entry = m_Bands.find(name); entry != m_Bands.end())
          return &entry->second;
    return nullptr;
  }

  std::size_t m_BandCount;
  std::map<std::string, std::vector<std::size_t>> m_Bands;
};
} // namespace

bool OrderBySourceNames(DatedRows& table, const StackDescription& stack, const std::string& name)
{
  if (stack.bands.empty() || stack.bands[0].sourceFiles.empty() || table.rows.size() < 2)
    return false;
  const SourceNames names(stack);
  for (std::size_t column = 0; column < table.rows[0].row->cells.size(); ++column)
  {
    const DatedRow* surplus = nullptr;
    const std::vector<const DatedRow*> rows = names.Match(table, column, surplus);
    if (2 * static_cast<std::size_t>(std::count(rows.begin(), rows.end(), nullptr)) >= rows.size())
      continue;
    if (const std::size_t band = std::find(rows.begin(), rows.end(), nullptr) - rows.begin(); band < rows.size())
      Fail(name, " names the input's files, but has no row for band ", band + 1, ", ",
           ListSome(stack.bands[band].sourceFiles), '.');
    if (surplus != nullptr)
      Fail(name, ", line ", surplus->row->line, ": ", Quote(surplus->row->text), " names a file once too often.");

    std::vector<DatedRow> ordered;
    for (const DatedRow* row : rows)
    {
      // A date in a file's name gives way to one beside it.
      std::vector<DateCell>& dates = ordered.emplace_back(*row).dates;
      const auto isInName = [&](const DateCell& date) { return date.position.first == column; };
      if (std::any_of(dates.begin(), dates.end(), [&](auto& date) { return !isInName(date) && date.isCalendar; }))
        dates.erase(std::remove_if(dates.begin(), dates.end(), isInName), dates.end());
    }
    table.rows = std::move(ordered);
    return true;
  }
  return false;
}
} // namespace bfast
