#pragma once

// This chooses the instruction sets of the vector engine, and must come before any of Highway's headers. Only those
// headers are used, so that no other release's library can be loaded in place of the one compiled against.

// The wanted ones are named, as each release of Highway adds others. A test's build may leave one out.
#ifndef BFAST_SKIPPED_TARGETS
#define BFAST_SKIPPED_TARGETS 0
#endif
#define HWY_DISABLED_TARGETS                                                                                           \
  (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_NEON_WITHOUT_AES | HWY_SCALAR) | BFAST_SKIPPED_TARGETS)
// The portable target is then the same with every compiler.
#define HWY_BROKEN_EMU128 1
// Its assertions call the library.
#define HWY_IS_DEBUG_BUILD 0
// Only x86 has a choice at run time: every 64-bit ARM has NEON.
#ifndef HWY_COMPILE_ONLY_STATIC
#ifdef __x86_64__
#define HWY_COMPILE_ALL_ATTAINABLE
#else
#define HWY_COMPILE_ONLY_STATIC
#endif
#endif

#include <hwy/base.h>
#include <hwy/detect_targets.h>

// Early releases lack these.
#ifndef HWY_NEON_WITHOUT_AES
#define HWY_NEON_WITHOUT_AES 0
#endif
#ifndef HWY_UNROLL
#define HWY_UNROLL(factor)
#endif
