#pragma once

#include "bfast/Dates.h"

namespace bfast
{
/** The dates of a netCDF time axis in CF's units; empty where the stack has none. */
std::optional<FoundDates> ReadNetcdfTime(const StackDescription& stack);
} // namespace bfast
