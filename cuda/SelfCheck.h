#pragma once

#include "bfast/Plan.h"

namespace bfast::cuda
{
/** Computes simulated series with the plan's kernels, in launches and products of the sizes that its run will have.
 * Throws Error unless the per-pixel version on the host agrees. */
void CheckAgainstHost(const Plan& plan, int device, std::ptrdiff_t chunkPixels);
} // namespace bfast::cuda
