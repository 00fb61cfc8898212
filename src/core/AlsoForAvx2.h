#pragma once

// GCC compiles a function with this mark a second time, and a CPU with AVX2 takes that copy. It has no FMA, so the bits
// are the same.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define BFAST_ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default")))
#else
#define BFAST_ALSO_FOR_AVX2
#endif
