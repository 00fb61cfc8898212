#pragma once

#include "maps/estimate/Estimate.h"

namespace bfast::maps
{
/** Writes the table of the classes and the error matrix, each unless its path is empty. Throws Error. */
void WriteEstimate(const AreaEstimate& estimate, const std::string& tablePath, const std::string& matrixPath);

/** Returns the lines of the table for the log. */
std::vector<std::string> DescribeEstimate(const LabelledSample& sample, const AreaEstimate& estimate);

/** Names the classes whose intervals cannot be reported as they are. */
std::vector<std::string> WarnOfIntervals(const AreaEstimate& estimate);
} // namespace bfast::maps
