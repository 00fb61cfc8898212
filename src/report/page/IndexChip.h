#pragma once

#include "bfast/Time.h"
#include "report/Figures.h"
#include "report/page/Html.h"

namespace bfast
{
/** A chip is a small view of the index around a place, as the median of some dates. */
struct IndexChip
{
  html::View view;
  Date first, last;
  std::size_t dateCount = 0;
};

/** Returns markup that explains the chips' colours. The name of the index may be any text, or empty. */
std::string WriteIndexKey(const std::string& index, const Stretch& stretch);

/** Returns an overlay that draws the shape with that id, on a wider line that keeps it visible on any colour. */
std::string OutlineOnChip(const std::string& id);
} // namespace bfast
