#pragma once

#include <optional>
#include <string>
#include <vector>

// GDAL's /vsitar/ cuts off the long names of the POSIX form of tar, and lists what is left of a damaged archive as if
// it were all. So tars are listed here, and GDAL reads their members through a file system of our own.

namespace bfast
{
inline constexpr const char* TarPrefix = "/vsiuntar/";

/** Returns the paths of the files in a .tar or .tar.gz, or nothing if it is truncated or damaged. From then on, GDAL
 * opens each as the prefix, the archive's name, a slash and that path. */
std::optional<std::vector<std::string>> ListTar(const std::string& archive);
} // namespace bfast
