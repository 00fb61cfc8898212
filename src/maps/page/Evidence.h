#pragma once

#include "maps/page/StackAccess.h"
#include "maps/zones/ZoneTally.h"
#include "report/page/ChangePage.h"

namespace bfast::maps
{
/** Gives the page the evidence of the first changed zones that it lists, at most `most` of them. A stack that cannot be
 * read is no failure: the page then says why. */
void AddEvidence(ChangePage& page, ChangeMap& map, const std::vector<Zone>& zones,
                 const std::vector<ZoneTally>& tallies, std::size_t most, const StackOpener& openStack);
} // namespace bfast::maps
