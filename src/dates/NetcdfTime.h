#pragma once

#include "bfast/Dates.h"

namespace bfast
{
/** Returns the dates of a netCDF time axis in CF's units; empty where the stack has none. */
std::optional<FoundDates> ReadNetcdfTime(const StackDescription& stack);

/** Returns a band's value along such an axis, for one without those units: it may be a date in itself. */
std::string PlainAxisValue(const BandDescription& band, const StackDescription& stack);
} // namespace bfast
