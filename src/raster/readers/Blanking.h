#pragma once

#include "bfast/Block.h"

#include <vector>

// Engines skip whole pixels, but know single values to be missing only by their numbers. So where a mask hides single
// values, a block is copied into planes of a type that has NaN.

namespace bfast
{
/** Returns Float32 where that holds every sample of the type, else Float64. */
SampleType BlankableTypeOf(SampleType type);

struct Keep
{
  /** The flags are one byte a pixel, and keep those with any of these bits set. Null keeps all. */
  const std::uint8_t* flags = nullptr;
  std::uint8_t bits = 0xFF;
};

/** Copies a band into a plane of the blankable type, with NaN for what is not kept or is one of `noData`. */
void CopyBlanked(const BlockView& block, int band, const Keep& keep, const std::vector<double>& noData,
                 std::byte* plane);

/** Sets these bits in the flag of each pixel whose value, in such a plane, lies within the limits. */
void FlagValuesWithin(const BlockView& plane, double lowest, double highest, std::uint8_t bits, std::uint8_t* flags);
} // namespace bfast
