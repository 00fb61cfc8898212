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
  TiffReader(GDALDataset& dataset, std::ptrdiff_t largestStoredBlock, const ReadRequest& request)
    : m_Path(dataset.GetDescription()), m_Type(SampleTypeOf(*dataset.GetRasterBand(1))),
      m_BandCount(dataset.GetRasterCount()), m_PixelBytes(m_BandCount * SizeOf(m_Type)), m_Files(request.threads)
  {
    dataset.GetRasterBand(1)->GetBlockSize(&m_BlockWidth, &m_BlockHeight);
    m_Tiling = {m_BlockWidth, m_BlockHeight};
    // Strips that follow each other in the buffer make one unit.
    if (m_BlockWidth == dataset.GetRasterXSize())
    {
      const std::ptrdiff_t wanted = std::min(std::max(request.preferredPixels, CachedUnitBytes / m_PixelBytes),
                                             request.memory / request.threads / m_PixelBytes);
      m_Tiling.height *= static_cast<int>(std::max<std::ptrdiff_t>(1, wanted / m_BlockWidth / m_BlockHeight));
    }
    m_Tiling.bufferBytes = m_PixelBytes * m_Tiling.width * std::min(m_Tiling.height, dataset.GetRasterYSize());
    m_Tiling.extraBytes = largestStoredBlock;
  }

  Tiling GetTiling() const override { return m_Tiling; }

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
  int m_BlockWidth = 0;
  int m_BlockHeight = 0;
  Tiling m_Tiling;
  mutable HandlePool<std::unique_ptr<TiffBlocks>> m_Files;
};
} // namespace

std::unique_ptr<BlockReader> OpenTiffReader(GDALDataset& dataset, const ReadRequest& request)
{
  const std::optional<std::ptrdiff_t> largest =
      IsPixelInterleaved(dataset) ? LargestPlainTiffBlock(dataset) : std::nullopt;
  return largest ? std::make_unique<TiffReader>(dataset, *largest, request) : nullptr;
}
} // namespace bfast
