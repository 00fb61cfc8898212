#pragma once

#include "pipeline/EarlierResult.h"

// Whether an update can take in a scene must not depend on the regions that are asked for. So these go over the whole
// image, and bring their inputs up to date piece by piece. `memory` is the bytes that a piece may take.

namespace bfast
{
/** Returns the first of the new dates from which on no scene has a valid value. It reads only as far as it must. */
std::optional<Moment> FindEmptyTail(const Plan& plan, MaskedInput& input, std::ptrdiff_t memory);

/** Updates every pixel and drops the results. Throws Objection if the review of them all has one. */
void ReviewWholeUpdate(const Plan& plan, MaskedInput& input, EarlierResult& earlier, const Tiling& unit,
                       std::ptrdiff_t memory);
} // namespace bfast
