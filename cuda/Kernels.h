#pragma once

#include "Chunk.h"

#include <cuda_runtime_api.h>

namespace bfast::cuda
{
enum class Kernel
{
  Load,
  Prepare,
  Solve,
  Test
};

/** Queues the kernel, with a thread for each pixel of the chunk. */
cudaError_t Launch(Kernel kernel, Chunk chunk, cudaStream_t stream);
} // namespace bfast::cuda
