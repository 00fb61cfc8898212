#pragma once

#include "bfast/Archive.h"
#include "bfast/Stack.h"

// A result records what the guard has found, for its updates, for its plots and for its readers.

namespace bfast
{
Metadata RecordGuard(const GuardFindings& findings);

/** Returns nothing for a result that was made without the guard. Throws Error, with the name, for damaged items. */
std::optional<GuardFindings> ReadGuardRecord(const Metadata& items, const std::string& name);
} // namespace bfast
