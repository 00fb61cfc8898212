#pragma once

#include "bfast/Dates.h"

// These read dates in files beside a stack. Each gives none without such a file, and throws Error for a faulty one.

namespace bfast
{
/** Reads dates.csv or dates.txt, in the stack's folder. */
std::optional<FoundDates> ReadDatesBeside(const StackDescription& stack, const char* name);

/** Reads NAME.aux.json, which R's terra writes. */
std::optional<FoundDates> ReadTerraDates(const StackDescription& stack);

/** terra 1.7 writes 1 January 2015 as 2014-13-1. */
std::string MendTerraDate(const std::string& text);
} // namespace bfast
