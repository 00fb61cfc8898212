#pragma once

#include "bfast/Dates.h"

// Dates in files beside a stack. Each function gives none where there is no such file, and throws Error for a faulty
// one.

namespace bfast
{
/** dates.csv or dates.txt, in the stack's folder. */
std::optional<FoundDates> ReadDatesBeside(const StackDescription& stack, const char* name);

/** terra's NAME.aux.json. */
std::optional<FoundDates> ReadTerraDates(const StackDescription& stack);

/** terra 1.7 writes 1 January 2015 as 2014-13-1. */
std::string MendTerraDate(const std::string& text);
} // namespace bfast
