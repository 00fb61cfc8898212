#pragma once

#include <string>
#include <vector>

namespace bfast
{
/** Whether the name is that of a member of a zip or a tar that does not lie on a server. */
bool IsInLocalArchive(const std::string& name);

/** Throws Error, naming the first of the files that lies in a zip or a gzip file and does not match the checksum there.
 * GDAL never compares the first, and the second only at the file's end. So this reads them whole. */
void RequireSoundMembers(const std::vector<std::string>& names);

/** Returns the name without the prefixes of GDAL's file systems and ours, and without an address's query. */
std::string ShowPath(const std::string& path);

bool IsGzippedTar(const std::string& name);
} // namespace bfast
