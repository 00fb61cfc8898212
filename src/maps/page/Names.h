#pragma once

#include <string>

namespace bfast::maps
{
/** Whether the path ends as that of an HTML file does. */
bool IsPageName(const std::string& path);

/** Returns the last part of a file's name, which is all that a page for others should tell of it. */
std::string ShortNameOf(const std::string& name);
} // namespace bfast::maps
