#pragma once

#include "bfast/Stack.h"

// A file is opened many times in a run. If it is replaced between two of them, the result mixes two versions.

namespace bfast
{
/** Returns a text for each of the files that changes when the file does, where that can be known. */
Metadata VersionsOf(const std::vector<std::string>& files);

/** Throws Error, naming the first file whose version is no longer the one given. */
void RequireSameVersions(const Metadata& versions);

/** Whether a program on this machine has the file open for writing. Linux tells only the file's owner and root. */
bool IsOpenForWriting(const std::string& file);
} // namespace bfast
