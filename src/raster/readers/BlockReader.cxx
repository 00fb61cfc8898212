#include "bfast/Error.h"
#include "raster/readers/Readers.h"
#include "raster/readers/Unpacking.h"

#include <algorithm>
#include <cstring>

namespace bfast
{
Area Area::Intersect(const Area& other) const
{
  const int left = std::max(x, other.x);
  const int top = std::max(y, other.y);
  const auto right = std::min(std::int64_t{x} + width, std::int64_t{other.x} + other.width);
  const auto bottom = std::min(std::int64_t{y} + height, std::int64_t{other.y} + other.height);
  return {left, top, static_cast<int>(right - left), static_cast<int>(bottom - top)};
}

std::vector<Area> CutByGrid(const Area& area, int cellWidth, int cellHeight)
{
  std::vector<Area> parts;
  for (int row = area.y / cellHeight; row <= (area.y + area.height - 1) / cellHeight; ++row)
    for (int column = area.x / cellWidth; column <= (area.x + area.width - 1) / cellWidth; ++column)
      parts.push_back(area.Intersect({column * cellWidth, row * cellHeight, cellWidth, cellHeight}));
  return parts;
}

Tiling ChooseTiling(int imageWidth, int imageHeight, int blockWidth, int blockHeight, std::ptrdiff_t wantedPixels,
                    std::ptrdiff_t mostPixels)
{
  mostPixels = std::max<std::ptrdiff_t>(1, mostPixels);
  std::ptrdiff_t width = std::min(blockWidth, imageWidth);
  std::ptrdiff_t height = std::min(blockHeight, imageHeight);
  if (width * height > mostPixels)
  {
    // Halves still line up with the blocks, so no unit touches more of them than it must.
    while (height > 1 && width * height > mostPixels)
      height = (height + 1) / 2;
    width = std::min(width, mostPixels);
  }
  else
  {
    const std::ptrdiff_t blocks = std::clamp<std::ptrdiff_t>((wantedPixels + width * height - 1) / (width * height), 1,
                                                             mostPixels / (width * height));
    const std::ptrdiff_t across = std::min(blocks, (imageWidth + width - 1) / width);
    width = std::min<std::ptrdiff_t>(imageWidth, width * across);
    height = std::min<std::ptrdiff_t>(imageHeight, height * (blocks / across));
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

SampleType CommonTypeOf(const StackDescription& stack)
{
  const SampleType first = stack.bands[0].encoding.type;
  const auto differs = [&](const BandDescription& band) { return band.encoding.type != first; };
  return std::any_of(stack.bands.begin(), stack.bands.end(), differs) ? SampleType::Float64 : first;
}

std::ptrdiff_t PlaneStride(const Tiling& tiling, SampleType type)
{
  constexpr std::ptrdiff_t CacheLine = 64;
  const std::ptrdiff_t bytes = std::ptrdiff_t{tiling.width} * tiling.height * SizeOf(type);
  const std::ptrdiff_t lines = (bytes + CacheLine - 1) / CacheLine;
  // Just over a power of two, as tiles give, planes still collide in memory, and take twice as long to read.
  return ((lines + lines / 50) | 1) * CacheLine / SizeOf(type);
}

Tiling TilePlanes(const StackDescription& stack, int blockWidth, int blockHeight, SampleType type,
                  std::ptrdiff_t wantedPixels, const ReadRequest& request)
{
  const auto bandCount = static_cast<std::ptrdiff_t>(request.bands.size());
  const std::ptrdiff_t mostPixels = request.memory / (bandCount * SizeOf(type));
  wantedPixels = std::min(std::max(wantedPixels, request.preferredPixels), mostPixels / 2);
  Tiling tiling = ChooseTiling(stack.width, stack.height, blockWidth, blockHeight, wantedPixels, mostPixels);
  // Planes that are not read are never touched, and so take no memory.
  const std::ptrdiff_t planeBytes = PlaneStride(tiling, type) * SizeOf(type);
  tiling.bufferBytes = planeBytes * (request.bands.back() + 1);
  tiling.extraBytes = planeBytes * bandCount - tiling.bufferBytes;
  if (planeBytes * bandCount > 16 * CachedUnitBytes || planeBytes * bandCount * request.threads > request.memory)
    tiling.parts = static_cast<int>(std::min<std::ptrdiff_t>(bandCount, std::ptrdiff_t{4} * request.threads));
  return tiling;
}

void CopyArea(const Area& area, const Area& block, const std::byte* source, const Area& extent, std::byte* target,
              std::ptrdiff_t pixelBytes)
{
  for (int y = area.y; y < area.y + area.height; ++y)
  {
    std::byte* to = target + extent.IndexOf(area.x, y) * pixelBytes;
    const std::byte* from = source + block.IndexOf(area.x, y) * pixelBytes;
    if (to != from)
      std::memmove(to, from, area.width * pixelBytes);
  }
}

void CopySamples(const std::byte* source, std::ptrdiff_t stride, std::ptrdiff_t count, std::ptrdiff_t size,
                 std::byte* target)
{
  const auto gather = [=](auto bytes)
  {
    for (std::ptrdiff_t i = 0; i < count; ++i)
      std::memcpy(target + i * sizeof bytes, source + i * stride * size, sizeof bytes);
  };
  if (stride == 1)
    std::memcpy(target, source, count * size);
  else
    VisitSize(size, gather);
}
} // namespace bfast
