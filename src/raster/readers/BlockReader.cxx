#include "bfast/Error.h"
#include "raster/readers/Readers.h"
#include "raster/readers/Unpacking.h"

#include <algorithm>
#include <cstring>

namespace bfast
{
namespace
{
class MemoryReader final : public BlockReader
{
public:
  MemoryReader(const BlockView& pixels, const Area& extent, const Area& area, const ReadRequest& request)
    : m_Pixels(pixels), m_Extent(extent)
  {
    m_Tiling.width = area.x + area.width;
    // Rows follow each other only where they are read whole.
    if (area.width == extent.width)
      m_Tiling.height = static_cast<int>((request.preferredPixels + area.width - 1) / area.width);
  }

  Tiling GetTiling() const override { return m_Tiling; }
  SampleType Type() const override { return m_Pixels.type; }
  void Read(const Area& /*area*/, int /*part*/, std::byte* /*buffer*/) const override {}

  BlockView View(const Area& area, const std::byte* /*buffer*/) const override
  {
    return m_Pixels.Slice(std::ptrdiff_t{area.y - m_Extent.y} * m_Extent.width + area.x - m_Extent.x,
                          area.PixelCount());
  }

private:
  BlockView m_Pixels;
  Area m_Extent;
  Tiling m_Tiling;
};

/** Shows the bands of another reader from one of them on. */
class LaterBands final : public BlockReader
{
public:
  LaterBands(std::unique_ptr<BlockReader> reader, int skipped) : m_Reader(std::move(reader)), m_Skipped(skipped) {}

  Tiling GetTiling() const override { return m_Reader->GetTiling(); }
  SampleType Type() const override { return m_Reader->Type(); }
  void Read(const Area& area, int part, std::byte* buffer) const override { m_Reader->Read(area, part, buffer); }
  void EndUnit(const Area& rows) const override { m_Reader->EndUnit(rows); }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    BlockView view = m_Reader->View(area, buffer);
    view.samples = static_cast<const std::byte*>(view.samples) + m_Skipped * view.bandStride * SizeOf(view.type);
    return view;
  }

private:
  std::unique_ptr<BlockReader> m_Reader;
  int m_Skipped;
};

/** The fast readers deliver the file's own bands in their order and type, and an engine takes no 64-bit integers. */
bool ShowsRunOfBands(const StackDescription& stack)
{
  for (std::size_t i = 0; i < stack.bands.size(); ++i)
    if (stack.bands[i].number != stack.bands[0].number + static_cast<int>(i))
      return false;
  return stack.bands[0].number >= 1 && stack.overview < 0 && !stack.storage->types.empty() &&
         stack.storage->types[0] == GdalTypeOf(stack.bands[0].encoding.type);
}

/** Null where none suits. */
std::unique_ptr<BlockReader> OpenFastReader(const StackDescription& stack, ReadRequest request)
{
  if (!ShowsRunOfBands(stack))
    return nullptr;
  const int skipped = stack.bands[0].number - 1;
  for (int& band : request.bands)
    band += skipped;
  for (const auto open : {OpenRawReader, OpenStreamedTiffReader, OpenTiffReader})
    if (std::unique_ptr<BlockReader> reader = open(stack, request))
      return skipped == 0 ? std::move(reader) : std::make_unique<LaterBands>(std::move(reader), skipped);
  return nullptr;
}
} // namespace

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
  for (std::ptrdiff_t y = area.y; y < area.y + area.height; ++y)
  {
    std::byte* to = target + ((y - extent.y) * extent.width + area.x - extent.x) * pixelBytes;
    const std::byte* from = source + ((y - block.y) * block.width + area.x - block.x) * pixelBytes;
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

std::unique_ptr<BlockReader> OpenReader(const StackDescription& stack, const ReadRequest& request)
{
  // A caller may have filled in a description by hand.
  if (!stack.storage)
  {
    StackDescription completed = stack;
    completed.storage = DescribeStack(stack.name, stack.overview).storage;
    return OpenReader(completed, request);
  }
  const ReadRequest share = ShareWithMasks(stack, request);
  std::unique_ptr<BlockReader> reader = OpenFastReader(stack, share);
  return ApplyMaskBands(reader ? std::move(reader) : OpenPlaneReader(stack, share), stack, request);
}

std::unique_ptr<BlockReader> WrapMemory(const BlockView& pixels, const Area& extent, const Area& area,
                                        const StackDescription& stack, const ReadRequest& request)
{
  return ApplyMaskBands(std::make_unique<MemoryReader>(pixels, extent, area, request), stack, request);
}
} // namespace bfast
