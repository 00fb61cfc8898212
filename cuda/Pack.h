#pragma once

#include "bfast/Block.h"

#include <cstring>
#include <vector>

namespace bfast::cuda
{
/** Copies the given bands without gaps, in the block's own type and interleaving. Returns the view of the copy. */
inline BlockView Pack(const BlockView& block, const std::vector<int>& bands, std::byte* target)
{
  const std::ptrdiff_t size = SizeOf(block.type);
  const auto count = static_cast<std::ptrdiff_t>(bands.size());
  const auto* source = static_cast<const std::byte*>(block.samples);
  if (block.pixelStride == 1)
  {
    for (std::ptrdiff_t i = 0; i < count; ++i)
      std::memcpy(target + i * block.pixelCount * size, source + bands[i] * block.bandStride * size,
                  block.pixelCount * size);
    return {target, block.type, block.pixelCount, 1, block.pixelCount};
  }
  for (std::ptrdiff_t first = 0, last = 0; first < count; first = ++last)
  {
    while (last + 1 < count && block.bandStride == 1 && bands[last + 1] == bands[last] + 1)
      ++last;
    for (std::ptrdiff_t pixel = 0; pixel < block.pixelCount; ++pixel)
      std::memcpy(target + (pixel * count + first) * size,
                  source + (pixel * block.pixelStride + bands[first] * block.bandStride) * size,
                  (last + 1 - first) * size);
  }
  return {target, block.type, block.pixelCount, count, 1};
}
} // namespace bfast::cuda
