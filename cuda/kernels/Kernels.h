#pragma once

#include "kernels/Chunk.h"

#include <cuda_runtime_api.h>

// A thread takes a pixel, and a block is one warp: that wastes least of the shared memory, and spreads the few warps
// of a redo over all multiprocessors. Asking for no more blocks than one keeps ptxas from spilling registers for them.
#define BFAST_ONE_WARP __launch_bounds__(WarpSize, 1)

namespace bfast::cuda
{
/** Enters the window for each open pixel of the chunk, or lists the pixel as doubtful. */
cudaError_t LaunchFused(Chunk chunk, cudaStream_t stream);

/** cuBLAS multiplies between these. */
enum class RedoStep
{
  Prepare,
  Solve,
  Screen,
  Test
};

cudaError_t LaunchRedo(RedoStep step, Chunk chunk, RedoBatch batch, cudaStream_t stream);

/** Calls the visitor with the count as a constant up to the default model's, so that the model stays in registers; with
 * 0, for any size, beyond it. */
template <int Terms = DefaultTerms, class Visitor>
auto VisitTermCount(int count, const Visitor& visitor)
{
  if constexpr (Terms > 0)
    if (count != Terms)
      return VisitTermCount<Terms - 1>(count, visitor);
  return visitor(std::integral_constant<int, Terms>());
}
} // namespace bfast::cuda
