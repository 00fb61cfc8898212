#pragma once

#include "bfast/Stack.h"

// How a result says where its inputs are, so that they are found from any folder, and after both have moved.

namespace bfast
{
/** Metadata items for the result at that path. `inputs` has the names as they were given, by key. Addresses lose their
 * password and query; a name that is neither an address nor a file's, as a database's, is left out. */
Metadata RecordInputs(const Metadata& inputs, const std::string& result);

/** The name to open the input by; empty if the items record none. Throws Error if it is gone. */
std::string FindRecordedInput(const std::string& key, const Metadata& items, const std::string& result);
} // namespace bfast
