#pragma once

#include "bfast/Plan.h"

namespace bfast
{
/** Takes some valid values of each of the plan's sources. Returns a warning if the sources are of different kinds, such
 * as an index and radar, and one if no break among such values could reach minmag. */
std::vector<std::string> WarnOfUnits(const Plan& plan, const std::vector<std::vector<double>>& bySource);
} // namespace bfast
