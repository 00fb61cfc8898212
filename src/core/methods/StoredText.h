#pragma once

#include "bfast/Stack.h"
#include "bfast/Time.h"

// Results store dates and lists in their metadata in these forms. They are strict, unlike the reading of users' text,
// which may change.

namespace bfast
{
std::string StoreMoment(const Moment& moment);
std::optional<Moment> ReadStoredMoment(const std::string& text);

/** Returns the entries between the item's commas, or none if there is no such item. */
std::vector<std::string> ReadStoredList(const Metadata& items, const std::string& item);
} // namespace bfast
