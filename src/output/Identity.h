#pragma once

#include "bfast/Stack.h"
#include "bfast/Time.h"

// These tell one input from another, so that a resumed run never mixes two.

namespace bfast
{
/** Returns a short text that tells this one from others. */
std::string DigestText(const std::string& text);

/** Returns the stack's name without its folder, and a digest of each file's name, size and time of change. */
std::string IdentifyStack(const StackDescription& stack);

/** Digests each band's number, date and encoding. */
std::string DigestValues(const StackDescription& stack, const TimeAxis& axis);
} // namespace bfast
