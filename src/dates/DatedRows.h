#pragma once

#include "dates/Table.h"

#include <string>
#include <vector>

namespace bfast
{
/** This is a cell, or a word of one, that has the form of a date. */
struct DateCell
{
  /** The cell's column, and which of its dates this is. */
  std::pair<std::size_t, std::size_t> position;
  std::string text;
  bool isCalendar = false;
};

struct DatedRow
{
  const TableRow* row = nullptr;
  std::vector<DateCell> dates;
};

/** These are a table's rows with the dates in each, without its title and header. */
struct DatedRows
{
  DatedRows(const std::vector<TableRow>& table, const std::string& name);

  /** Returns only its letters and digits, in lower case, or nothing where there is no header. */
  std::string HeadingOf(std::size_t column) const;

  const TableRow* header = nullptr;
  std::vector<DatedRow> rows;
};
} // namespace bfast
