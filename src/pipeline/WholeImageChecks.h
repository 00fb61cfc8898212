#pragma once

#include "pipeline/EarlierResult.h"

// Whether an update can take in a scene must not depend on the regions that are asked for. So these go over the whole
// image. `unit` and `memory` are those of Pieces.

namespace bfast
{
/** Returns the first of the later dates from which on no scene has a valid value. It reads only as far as it must. */
std::optional<Moment> FindEmptyTail(const Plan& plan, MaskedInput& input, std::ptrdiff_t memory);

/** Whether the scenes have any value that the state lacks. It too reads only as far as it must. */
bool BringsNewValue(const Plan& plan, MaskedInput& input, EarlierResult& earlier, const std::optional<Tiling>& unit,
                    std::ptrdiff_t memory);

/** Updates every pixel and drops the results. Throws Objection if the review of them all has one. */
void ReviewWholeUpdate(const Plan& plan, MaskedInput& input, EarlierResult& earlier, const std::optional<Tiling>& unit,
                       std::ptrdiff_t memory);
} // namespace bfast
