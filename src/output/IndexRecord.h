#pragma once

#include "bfast/Stack.h"

namespace bfast
{
/** A stack of BFASTStack names its index, such as NDVI, in the first item, and a result its input's in the second. */
inline constexpr const char* IndexItem = "BFAST_INDEX";
inline constexpr const char* InputIndexItem = "BFAST_IN_INDEX";

/** Returns the index that the stack or its sources name, or nothing. Throws Error if they differ. */
std::string RecordedIndexOf(const StackDescription& stack);
} // namespace bfast
