#pragma once

#include "bfast/Stack.h"
#include "bfast/Time.h"

// What tells one input from another, so that a resumed run never mixes two.

namespace bfast
{
/** Its name without its folder, and a digest of each file's name, size and time of change. */
std::string IdentifyStack(const StackDescription& stack);

/** Of each band's number, date and encoding. */
std::string DigestValues(const StackDescription& stack, const TimeAxis& axis);
} // namespace bfast
