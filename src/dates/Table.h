#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bfast
{
/** A row is a line that is neither blank nor a comment. The views point into the text that was split. */
struct TableRow
{
  int line = 0;
  std::string_view text;
  std::vector<std::string_view> cells;
};

/** Splits text as spreadsheets and scripts write it, finding the delimiter by itself. Unlike GDAL's CSV reader it
 * keeps line numbers for messages and bounds its memory. `name` is for messages. */
std::vector<TableRow> SplitTable(std::string_view text, const std::string& name);
} // namespace bfast
