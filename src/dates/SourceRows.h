#pragma once

#include "bfast/Stack.h"
#include "dates/DatedRows.h"

namespace bfast
{
/** Where a column names the files that the bands are drawn from, puts the rows in band order, drops those of other
 * files, and returns true. Throws Error if it leaves a source out. `name` is for messages. */
bool OrderBySourceNames(DatedRows& table, const StackDescription& stack, const std::string& name);
} // namespace bfast
