#pragma once

// For clang-tidy, whose own CUDA support ends before our toolkits: declares enough for it to read kernels as C++.

#include <cuda_runtime_api.h>

// NOLINTBEGIN(readability-identifier-naming): the names are CUDA's.
#undef __launch_bounds__
#define __launch_bounds__(threads, blocks)
#define asm(...)

extern const uint3 blockIdx;
extern const uint3 threadIdx;

void __syncthreads();
void __syncwarp();
unsigned __ballot_sync(unsigned mask, bool predicate);
int __clz(int bits);
int __popc(unsigned bits);
int __double2hiint(double value);
long long __double_as_longlong(double value);
int atomicAdd(int* address, int value);
int min(int a, int b);
template <class T>
T __ldg(const T* address);
// NOLINTEND(readability-identifier-naming)
