#pragma once

#include "bfast/Dates.h"

// These and FindDates are the ways to a stack's dates. Each holds them against all else that the stack says, and throws
// Error where the result would be wrong.

namespace bfast
{
FoundDates TakeDatesFromFile(const StackDescription& stack, const std::string& path);
/** Takes a text a band, or all in one text, as on a line of a dates file. */
FoundDates TakeDatesFromList(const StackDescription& stack, const std::vector<std::string>& texts);
FoundDates TakeRegularDates(const StackDescription& stack, double frequency, double origin);

/** Returns the band, from 0, that a mask has for each of the stack's. They match by date if the mask has dates. */
std::vector<int> MatchMaskBands(const StackDescription& stack, const TimeAxis& axis, const StackDescription& mask);

/** Throws Error if the mask of a single scene is dated, and with another day. */
void RequireMaskOfDate(const StackDescription& mask, const Moment& date);
} // namespace bfast
