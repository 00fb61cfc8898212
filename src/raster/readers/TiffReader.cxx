#include "raster/readers/HandlePool.h"
#include "raster/readers/Readers.h"
#include "raster/readers/TiffBlocks.h"

namespace bfast
{
namespace
{
class TiffReader final : public BlockReader
{
public:
  TiffReader(const StackDescription& stack, const ReadRequest& request)
    : m_Path(stack.name), m_Type(stack.bands[0].encoding.type), m_BandCount(stack.storage->blockBands),
      m_PixelBytes(m_BandCount * SizeOf(m_Type)), m_BlockWidth(stack.storage->blockWidth),
      m_BlockHeight(stack.storage->blockHeight), m_Files(request.threads)
  {
    m_Tiling = {m_BlockWidth, m_BlockHeight};
    // Strips that follow each other in the buffer make one unit.
    if (m_BlockWidth == stack.width)
    {
      const std::ptrdiff_t wanted = std::min(std::max(request.preferredPixels, CachedUnitBytes / m_PixelBytes),
                                             request.memory / request.threads / m_PixelBytes);
      m_Tiling.height *= static_cast<int>(std::max<std::ptrdiff_t>(1, wanted / m_BlockWidth / m_BlockHeight));
    }
    m_Tiling.bufferBytes = m_PixelBytes * m_Tiling.width * std::min(m_Tiling.height, stack.height);
    m_Tiling.extraBytes = stack.storage->largestTiffBlock.value_or(0);
  }

  Tiling GetTiling() const override { return m_Tiling; }
  SampleType Type() const override { return m_Type; }

  void Read(const Area& area, int /*part*/, std::byte* buffer) const override
  {
    const Area unit{area.x - area.x % m_Tiling.width, area.y - area.y % m_Tiling.height, m_Tiling.width,
                    m_Tiling.height};
    m_Files.With(
        m_Path, [&] { return std::make_unique<TiffBlocks>(m_Path); },
        [&](TiffBlocks& blocks)
        {
          for (int y = area.y - area.y % m_BlockHeight; y < area.y + area.height; y += m_BlockHeight)
          {
            const std::ptrdiff_t offset = m_PixelBytes * m_BlockWidth * (y - unit.y);
            blocks.Decode(unit.x, y, 0, buffer + offset, m_Tiling.bufferBytes - offset);
          }
        });
    CopyArea(area, unit, buffer, area, buffer, m_PixelBytes);
  }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    return {buffer, m_Type, area.PixelCount(), m_BandCount, 1};
  }

private:
  std::string m_Path;
  SampleType m_Type;
  std::ptrdiff_t m_BandCount;
  std::ptrdiff_t m_PixelBytes;
  int m_BlockWidth;
  int m_BlockHeight;
  Tiling m_Tiling;
  mutable HandlePool<std::unique_ptr<TiffBlocks>> m_Files;
};
} // namespace

std::unique_ptr<BlockReader> OpenTiffReader(const StackDescription& stack, const ReadRequest& request)
{
  const bool suits = stack.storage->blockBands > 1 && stack.storage->largestTiffBlock;
  return suits ? std::make_unique<TiffReader>(stack, request) : nullptr;
}
} // namespace bfast
