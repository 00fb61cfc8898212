#pragma once

#include <string>

namespace bfast
{
/** Makes UTF-8 without a byte-order mark from UTF-8, UTF-16, UTF-32 or a legacy code page. */
std::string ToUtf8(const std::string& bytes);

/** Does the same, and makes typographic spaces, dashes and quotes plain. */
std::string DecodeText(const std::string& bytes);
} // namespace bfast
