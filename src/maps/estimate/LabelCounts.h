#pragma once

#include "maps/estimate/Estimate.h"
#include "text/Sheet.h"

namespace bfast::maps
{
inline constexpr const char* ColumnsOfASample =
    "A labelled sample has the columns stratum, stratum_ha, map and reference.";

struct CountedLabels
{
  LabelledSample sample;
  std::vector<std::string> warnings;
};

/** Counts the labels of a table with those columns. Throws Error, with `name` and the row, rather than guess. */
CountedLabels CountLabels(Sheet sheet, const std::string& name);
} // namespace bfast::maps
