#include "raster/readers/ReaderChoice.h"

#include "raster/readers/Readers.h"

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
    return m_Pixels.Slice(m_Extent.IndexOf(area.x, area.y), area.PixelCount());
  }

private:
  BlockView m_Pixels;
  Area m_Extent;
  Tiling m_Tiling;
};

/** This shows the bands of another reader from one of them on. */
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
