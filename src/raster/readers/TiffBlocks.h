#pragma once

#include "raster/Gdal.h"
#include "raster/Tiff.h"

#include <cstddef>

namespace bfast
{
/** This decodes without GDAL the tiles or strips of a GeoTIFF whose Storage has a largestTiffBlock. Only one thread may
 * use it at a time. */
class TiffBlocks
{
public:
  /** This and Decode throw Error, naming the file. */
  explicit TiffBlocks(const std::string& path);

  int BlockWidth() const { return m_BlockWidth; }
  int BlockHeight() const { return m_BlockHeight; }

  /** Decodes the block with its corner at this pixel, of a plane from 0. The target must hold its rows inside the
   * image; those below may be written too, where `room` has the bytes for them. */
  void Decode(int x, int y, int plane, std::byte* target, std::ptrdiff_t room);

private:
  void Decompress(int x, int y, int plane, std::byte* target, std::ptrdiff_t room);
  bool HoldsSoundStream(std::uint32_t tile, std::byte* scratch) const;

  std::string m_Path;
  TiffFile m_File;
  int m_ImageHeight = 0;
  int m_BlockWidth = 0;
  int m_BlockHeight = 0;
  std::ptrdiff_t m_RowBytes = 0;
  bool m_HasDeflateTiles = false;
  bool m_SumsDifferences = false;
};
} // namespace bfast
