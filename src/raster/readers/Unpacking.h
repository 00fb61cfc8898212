#pragma once

#include <cstddef>

// Undoes what writers do to samples of `size` bytes so that they compress better. For little-endian machines.

namespace bfast
{
/** In place, for `count` integers that each hold their difference from the one `stride` samples before. */
void SumDifferences(std::byte* samples, std::ptrdiff_t count, std::ptrdiff_t size, std::ptrdiff_t stride);

/** Puts together `count` samples whose lowest bytes are in a row, with each higher row `rowsApart` bytes further. */
void JoinBytes(const std::byte* lowest, std::ptrdiff_t rowsApart, std::ptrdiff_t count, std::ptrdiff_t size,
               std::byte* samples);
} // namespace bfast
