#pragma once

namespace otb::Wrapper
{
/** Throws bfast::Error if the process holds another release of OTB than the one that this module was built with.
 * OTB loads such an application without a word, and it then misreads or crashes. */
void RequireOwnOtb();
} // namespace otb::Wrapper
