#pragma once

#include "maps/estimate/Estimate.h"

namespace bfast::maps
{
/** This is a table of labelled points, as the page for labelling, a spreadsheet or a GIS has saved it. */
struct LabelFile
{
  LabelledSample sample;
  std::vector<std::string> warnings;
  /** These are all files that it is stored in. */
  std::vector<std::string> files;
};

/** Reads a CSV, a workbook or a vector file. `layer` may be empty. Throws Error, naming the row, rather than guess. */
LabelFile ReadLabelFile(const std::string& path, const std::string& layer);

/** Does the same with the bytes of a CSV. `name` is for messages. */
LabelFile ParseLabelFile(const std::string& bytes, const std::string& name);
} // namespace bfast::maps
