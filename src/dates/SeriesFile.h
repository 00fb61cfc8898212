#pragma once

#include "bfast/Time.h"

namespace bfast
{
/** A series is one place's values with their dates, as a table gives them. Missing values are NaN. */
struct DatedSeries
{
  TimeAxis axis;
  std::vector<double> values;
  /** These are the id, if the table has ids, and the heading of the values, if it has one. */
  std::string id, variable;
  std::vector<std::string> warnings;
};

/** Reads a table with a column of dates and one of values. Where it holds several series, the id picks one by its
 * entry in another column or by its heading, and the variable picks a column of values. Throws Error rather than guess.
 */
DatedSeries ReadSeriesFile(const std::string& path, const std::string& id, const std::string& variable);
DatedSeries ParseSeriesFile(const std::string& bytes, const std::string& name, const std::string& id,
                            const std::string& variable);
} // namespace bfast
