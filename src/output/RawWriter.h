#pragma once

#include "raster/readers/BlockReader.h"

#include <string>

namespace bfast
{
/** This writes pixels straight to their places in an uncompressed raster. GDAL would part their bands and join them
 * again, which for many bands takes longer than all else. */
class RawWriter
{
public:
  /** The file must be closed, with room for all its pixels. Both throw Error with the bare reason. */
  explicit RawWriter(const std::string& path);
  RawWriter(const RawWriter&) = delete;
  RawWriter& operator=(const RawWriter&) = delete;
  ~RawWriter();

  /** The values come pixel after pixel, in the file's type. */
  void Write(const Area& area, const void* pixels) const;

private:
  int m_File = -1;
  std::int64_t m_Start = 0, m_PixelBytes = 0, m_RowBytes = 0;
};
} // namespace bfast
