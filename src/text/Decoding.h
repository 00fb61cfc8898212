#pragma once

#include <string>

namespace bfast
{
/** Makes UTF-8 from UTF-8, UTF-16, UTF-32 or a legacy code page. Typographic spaces, dashes and quotes become plain. */
std::string DecodeText(const std::string& bytes);
} // namespace bfast
