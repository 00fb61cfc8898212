#pragma once

#include "raster/Gdal.h"
#include "raster/Tiff.h"
#include "raster/readers/BlockReader.h"

#include <cstddef>

namespace bfast
{
/** This decodes without GDAL the tiles or strips of a GeoTIFF whose Storage has a largestTiffBlock. Only one thread may
 * use it at a time. */
class TiffBlocks
{
public:
  enum class Image
  {
    Full,
    SmallestOverview
  };

  /** This and Decode throw Error, naming the file. So does an overview that is absent, or stored in another way. */
  explicit TiffBlocks(const std::string& path, Image image = Image::Full);

  int Width() const { return static_cast<int>(m_File.LongField(TIFFTAG_IMAGEWIDTH)); }
  int Height() const { return m_ImageHeight; }
  std::ptrdiff_t PixelBytes() const { return m_RowBytes / m_BlockWidth; }
  int BlockWidth() const { return m_BlockWidth; }
  int BlockHeight() const { return m_BlockHeight; }

  /** Decodes the block with its corner at this pixel, of a plane from 0. The target must hold its rows inside the
   * image; those below may be written too, where `room` has the bytes for them. */
  void Decode(int x, int y, int plane, std::byte* target, std::ptrdiff_t room);

  /** Reads the stored blocks of the first plane that meet these areas, and keeps them for Decode in place of any
   * earlier ones. Neighbours are read at once, which saves requests to a server. */
  void Fetch(const std::vector<Area>& areas);

private:
  /** Returns the block's bytes if they have been fetched, and else null. */
  std::byte* FindFetched(std::uint32_t block);
  /** No stream is much longer than its contents, whatever a damaged count says. */
  std::uint64_t MostStoredBytes() const { return 2 * m_RowBytes * m_BlockHeight + 1024; }
  void TurnToSmallestOverview();
  void InflateBlock(std::uint32_t block, std::byte* target, std::ptrdiff_t inImage, std::ptrdiff_t room);

  std::string m_Path;
  TiffFile m_File;
  int m_ImageHeight = 0;
  int m_BlockWidth = 0;
  int m_BlockHeight = 0;
  std::ptrdiff_t m_RowBytes = 0;
  std::ptrdiff_t m_SampleBytes = 0;
  /** This is the predictor that is undone here, and not by libtiff. */
  int m_Predictor = PREDICTOR_NONE;
  std::vector<std::byte> m_Scratch;
  /** These are the runs of bytes that Fetch has read, each under its offset in the file. */
  std::map<std::uint64_t, std::string> m_Fetched;
};
} // namespace bfast
