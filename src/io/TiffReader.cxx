#include "io/HandlePool.h"
#include "io/Readers.h"
#include "io/Tiff.h"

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
    m_ImageHeight = dataset.GetRasterYSize();
  }

  Tiling GetTiling() const override { return m_Tiling; }

  void Read(const Area& area, int /*part*/, std::byte* buffer) const override
  {
    const Area unit{area.x - area.x % m_Tiling.width, area.y - area.y % m_Tiling.height, m_Tiling.width,
                    m_Tiling.height};
    m_Files.With(
        m_Path, [&] { return std::make_unique<TiffFile>(m_Path); },
        [&](const TiffFile& file)
        {
          for (int y = area.y - area.y % m_BlockHeight; y < area.y + area.height; y += m_BlockHeight)
            Decode(file, unit.x, y, buffer + m_PixelBytes * m_BlockWidth * (y - unit.y));
        });
    CopyArea(area, unit, buffer, area, buffer, m_PixelBytes);
  }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    return {buffer, m_Type, area.PixelCount(), m_BandCount, 1};
  }

private:
  /** Stops at the image's last row, where a tile may be mostly padding. */
  void Decode(const TiffFile& file, int x, int y, std::byte* target) const
  {
    TIFF* tiff = file.Handle();
    const tmsize_t bytes = m_PixelBytes * m_BlockWidth * std::min(m_BlockHeight, m_ImageHeight - y);
    const tmsize_t decoded = tiff == nullptr ? -1
                             : TIFFIsTiled(tiff) != 0
                                 ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, x, y, 0, 0), target, bytes)
                                 : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, 0), target, bytes);
    if (decoded != bytes || !file.FirstError().empty())
      FailToRead(m_Path, file.FirstError());
  }

  std::string m_Path;
  SampleType m_Type;
  std::ptrdiff_t m_BandCount;
  std::ptrdiff_t m_PixelBytes;
  int m_BlockWidth = 0;
  int m_BlockHeight = 0;
  int m_ImageHeight = 0;
  Tiling m_Tiling;
  mutable HandlePool<std::unique_ptr<TiffFile>> m_Files;
};

/** Whether libtiff's blocks are GDAL's, sample for sample. */
bool DecodesLikeGdal(const TiffFile& file, GDALDataset& dataset)
{
  constexpr std::array Lossless{COMPRESSION_NONE,     COMPRESSION_LZW,  COMPRESSION_ADOBE_DEFLATE, COMPRESSION_DEFLATE,
                                COMPRESSION_PACKBITS, COMPRESSION_ZSTD, COMPRESSION_LZMA};
  const std::uint16_t compression = file.ShortField(TIFFTAG_COMPRESSION);
  const std::uint16_t photometric = file.ShortField(TIFFTAG_PHOTOMETRIC);
  GDALRasterBand& band = *dataset.GetRasterBand(1);
  int width = 0;
  int height = 0;
  band.GetBlockSize(&width, &height);
  const std::uint64_t blockBytes = SizeOf(SampleTypeOf(band)) * dataset.GetRasterCount() * width * height;
  return std::find(Lossless.begin(), Lossless.end(), compression) != Lossless.end() &&
         TIFFIsCODECConfigured(compression) != 0 && file.FirstError().empty() &&
         (photometric == PHOTOMETRIC_MINISBLACK || photometric == PHOTOMETRIC_RGB) &&
         file.ShortField(TIFFTAG_BITSPERSAMPLE) == GDALGetDataTypeSizeBits(band.GetRasterDataType()) &&
         blockBytes ==
             (TIFFIsTiled(file.Handle()) != 0 ? TIFFTileSize64(file.Handle()) : TIFFStripSize64(file.Handle()));
}
} // namespace

std::unique_ptr<BlockReader> OpenTiffReader(GDALDataset& dataset, const ReadRequest& request)
{
  if (DriverOf(dataset) != "GTiff" || !IsPixelInterleaved(dataset))
    return nullptr;
  const TiffFile file(dataset.GetDescription());
  if (file.Handle() == nullptr || !DecodesLikeGdal(file, dataset))
    return nullptr;
  std::uint64_t largest = 0;
  for (std::uint32_t block = 0, count = file.BlockCount(); block < count; ++block)
  {
    const std::uint64_t bytes = TIFFGetStrileByteCount(file.Handle(), block);
    // What the blocks that a sparse file leaves out hold is for GDAL to say.
    if (bytes == 0)
      return nullptr;
    largest = std::max(largest, bytes);
  }
  return std::make_unique<TiffReader>(dataset, static_cast<std::ptrdiff_t>(largest), request);
}
} // namespace bfast
