#pragma once

// Included before Kernels.cu, this lets a C++ compiler take it.

#include <cuda_runtime_api.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the names are CUDA's.
#undef __global__
#define __global__
#undef __launch_bounds__
#define __launch_bounds__(threads)

inline uint3 blockIdx;
inline uint3 threadIdx;
inline dim3 blockDim;
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
