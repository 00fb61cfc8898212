#include "raster/readers/TiffBlocks.h"

#include "raster/readers/Readers.h"

#include <algorithm>
#include <numeric>

namespace bfast
{
TiffBlocks::TiffBlocks(const std::string& path) : m_Path(path), m_File(path)
{
  TIFF* tiff = m_File.Handle();
  if (tiff == nullptr)
    FailToRead(m_Path, m_File.FirstError());
  const bool tiled = TIFFIsTiled(tiff) != 0;
  const std::uint32_t imageHeight = m_File.LongField(TIFFTAG_IMAGELENGTH);
  m_ImageHeight = static_cast<int>(imageHeight);
  m_BlockWidth = static_cast<int>(m_File.LongField(tiled ? TIFFTAG_TILEWIDTH : TIFFTAG_IMAGEWIDTH));
  m_BlockHeight = static_cast<int>(tiled ? m_File.LongField(TIFFTAG_TILELENGTH)
                                         : std::min(imageHeight, m_File.LongField(TIFFTAG_ROWSPERSTRIP)));
  m_RowBytes = tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
  const std::uint16_t compression = m_File.ShortField(TIFFTAG_COMPRESSION);
  const bool isDeflated = compression == COMPRESSION_ADOBE_DEFLATE || compression == COMPRESSION_DEFLATE;
  m_HasDeflateTiles = tiled && isDeflated;
  // libtiff adds up a row's differences through memory, which takes half as long as to inflate them.
  m_SumsDifferences =
      (isDeflated || compression == COMPRESSION_LZW || compression == COMPRESSION_ZSTD) &&
      m_File.ShortField(TIFFTAG_PREDICTOR) == PREDICTOR_HORIZONTAL && m_File.ShortField(TIFFTAG_BITSPERSAMPLE) == 16 &&
      m_RowBytes == std::ptrdiff_t{2} * m_BlockWidth && TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_NONE) != 0;
}

void TiffBlocks::Decode(int x, int y, int plane, std::byte* target, std::ptrdiff_t room)
{
  Decompress(x, y, plane, target, room);
  for (int row = 0; m_SumsDifferences && row < std::min(m_BlockHeight, m_ImageHeight - y); ++row)
  {
    auto* samples = reinterpret_cast<std::uint16_t*>(target + row * m_RowBytes);
    std::partial_sum(samples, samples + m_BlockWidth, samples);
  }
}

void TiffBlocks::Decompress(int x, int y, int plane, std::byte* target, std::ptrdiff_t room)
{
  TIFF* tiff = m_File.Handle();
  const bool tiled = TIFFIsTiled(tiff) != 0;
  const auto sample = static_cast<std::uint16_t>(plane);
  const std::uint32_t block = tiled ? TIFFComputeTile(tiff, x, y, 0, sample) : TIFFComputeStrip(tiff, y, sample);
  const auto decodes = [&](tmsize_t bytes)
  {
    return (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, block, target, bytes) == bytes &&
           m_File.FirstError().empty();
  };

  const tmsize_t whole = m_RowBytes * m_BlockHeight;
  const tmsize_t inImage = m_RowBytes * std::min(m_BlockHeight, m_ImageHeight - y);
  // Only for a whole tile does libtiff use libdeflate, which is twice as fast as zlib and reaches the checksum.
  if (m_HasDeflateTiles && inImage < whole && whole <= room)
  {
    if (decodes(whole))
      return;
    // Some writers leave out the padding.
    if (!HoldsSoundStream(block, target))
      FailToRead(m_Path, m_File.FirstError());
    m_File.ForgetError();
  }
  if (inImage > room || !decodes(inImage))
    FailToRead(m_Path, m_File.FirstError());
}

bool TiffBlocks::HoldsSoundStream(std::uint32_t tile, std::byte* scratch) const
{
  const auto whole = static_cast<std::size_t>(m_RowBytes * m_BlockHeight);
  // No stream is much longer than its contents, whatever a damaged count says.
  std::vector<std::byte> stored(std::min<std::size_t>(TIFFGetStrileByteCount(m_File.Handle(), tile), 2 * whole + 64));
  const auto size = static_cast<tmsize_t>(stored.size());
  // Unless it is asked for the length, GDAL takes a short stream for a fault.
  std::size_t length = 0;
  return TIFFReadRawTile(m_File.Handle(), tile, stored.data(), size) == size &&
         CPLZLibInflate(stored.data(), stored.size(), scratch, whole, &length) != nullptr;
}
} // namespace bfast
