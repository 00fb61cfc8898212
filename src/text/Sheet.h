#pragma once

#include "text/Text.h"

#include <functional>

namespace bfast
{
/** A sheet is a table under headings, as a spreadsheet or a script has saved it. Its cells keep their text. */
struct Sheet
{
  struct Row
  {
    /** Rows count from 1, as a spreadsheet shows them. */
    int number = 0;
    std::vector<std::string> cells;
  };
  using Rows = std::vector<Row>;
  /** Returns which of the rows is the first below the headings, or nothing if they are not the table that is sought. */
  using StartFinder = std::function<std::optional<std::size_t>(const Rows&)>;

  /** Tries each delimiter until `findStart` recognises the rows. Throws Error, with `name`, for a broken table. */
  static std::optional<Sheet> Parse(const std::string& bytes, const std::string& name, const StartFinder& findStart);
  /** Drops titles, empty rows, comments and repeated headings. Each row then has a cell for each heading. */
  static std::optional<Sheet> FromRows(Rows rows, const std::string& name, const StartFinder& findStart);

  /** Returns the cells of one column, with their places for messages. */
  std::vector<PlacedText> Column(std::size_t column) const;

  /** They are empty texts where the table has none. */
  std::vector<std::string> headings;
  Rows rows;
  /** Rows that were not split from text count as those of a plain CSV. */
  char delimiter = ',';
};

/** Whether the name ends as those of tables in plain text do. The extension has its dot, and is in lower case. */
bool IsSheetExtension(const std::string& extension);

/** Returns the column of the first of these names that is among the headings, as PlainHeading gives them. */
std::optional<std::size_t> FindHeading(const std::vector<std::string>& headings, const std::vector<std::string>& names);

std::optional<std::size_t> FindLongitudes(const std::vector<std::string>& headings);
std::optional<std::size_t> FindLatitudes(const std::vector<std::string>& headings);
inline bool NamesCoordinate(const std::string& heading)
{
  return FindLongitudes({heading}) || FindLatitudes({heading});
}

/** Returns users' text as a cell of a CSV. What a spreadsheet would take for a formula gets an apostrophe first. */
std::string ToCsvCell(const std::string& text);
} // namespace bfast
