#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

// These undo what writers do to samples of `size` bytes so that they compress better. They need a little-endian CPU.

namespace bfast
{
/** Calls the visitor with an unsigned integer of that size. */
template <class Visitor>
void VisitSize(std::ptrdiff_t size, const Visitor& visit)
{
  if (size <= 2)
    size == 1 ? visit(std::uint8_t{}) : visit(std::uint16_t{});
  else
    size == 4 ? visit(std::uint32_t{}) : visit(std::uint64_t{});
}

/** Undoes one of TIFF's predictors in a row whose pixels have `stride` samples each. */
void UndoPredictor(int predictor, std::byte* row, std::ptrdiff_t rowBytes, std::ptrdiff_t size, std::ptrdiff_t stride,
                   std::vector<std::byte>& scratch);

/** Puts together `count` samples whose lowest bytes are in a row, with each higher row `rowsApart` bytes further. */
void JoinBytes(const std::byte* lowest, std::ptrdiff_t rowsApart, std::ptrdiff_t count, std::ptrdiff_t size,
               std::byte* samples);
} // namespace bfast
