#pragma once

#include "bfast/Time.h"

#include <string>
#include <vector>

// These deal with the key months. An empty list stands for all twelve.

namespace bfast
{
/** Reads "all", or numbers and ranges such as "5,6,7" and "11-3". Throws Error for anything else. */
std::vector<int> ParseMonths(const std::string& text);

/** Returns the same text for any list of the same months. Throws Error for a number that is no month. */
std::string FormatMonths(const std::vector<int>& months);

bool IsInMonths(const Moment& moment, const std::vector<int>& months);
} // namespace bfast
