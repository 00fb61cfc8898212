#pragma once

#include "maps/estimate/LabelCounts.h"

// These read a table of labelled points, as the page for labelling, a spreadsheet or a GIS has saved it.

namespace bfast::maps
{
/** Reads a CSV, a workbook or a vector file, and lists the files that it is stored in. `layer` may be empty. Throws
 * Error. */
CountedLabels ReadLabelFile(const std::string& path, const std::string& layer, std::vector<std::string>& files);

/** Does the same with the bytes of a CSV. `name` is for messages. */
CountedLabels ParseLabelFile(const std::string& bytes, const std::string& name);

/** Whether there is such a file, and it has at least one label, even if it has faults. */
bool HoldsLabels(const std::string& path);
} // namespace bfast::maps
