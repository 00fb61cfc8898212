#pragma once

#include <string>

namespace bfast
{
/** Whether the name is that of a member of a zip or a tar that does not lie on a server. */
bool IsInLocalArchive(const std::string& name);

/** Throws Error, with the name, if it is that of a member of a zip or of a gzip file, and does not match the checksum
 * there. GDAL never compares the first, and the second only at the file's end. This reads all of it. */
void RequireSoundMember(const std::string& name);

/** Returns the name without the prefixes of GDAL's file systems and ours, and without an address's query. */
std::string ShowPath(const std::string& path);

bool IsGzippedTar(const std::string& name);
} // namespace bfast
