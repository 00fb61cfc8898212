#pragma once

#include "bfast/Block.h"
#include "bfast/Plan.h"

namespace bfast
{
/** Shows the guard of the process watch a whole image of that width, and returns the plan for an engine to run. A plan
 * that awaits no guard comes back as it is. For an update, `earlier` has the bands that Engine::Run is to start from.
 * The filter does this by itself. */
Plan ApplyGuard(const Plan& plan, const BlockView& image, int width, const float* earlier = nullptr);
} // namespace bfast
