#include "output/RawWriter.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace bfast
{
RawWriter::RawWriter(const std::string& path)
{
  const GDALDatasetUniquePtr raster = OpenRaster(path);
  GDALDataset::RawBinaryLayout layout;
  if (!raster->GetRawBinaryLayout(layout) || layout.bLittleEndianOrder != (CPL_IS_LSB != 0) ||
      layout.nPixelOffset != GIntBig{GDALGetDataTypeSizeBytes(layout.eDataType)} * raster->GetRasterCount())
    Fail("GDAL has not laid its pixels out as they are in memory. Add ?&gdal:co:INTERLEAVE=PIXEL to its name.");
  m_Start = static_cast<std::int64_t>(layout.nImageOffset);
  m_PixelBytes = layout.nPixelOffset;
  m_RowBytes = layout.nLineOffset;
  m_File = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  if (m_File < 0)
    Fail(std::strerror(errno));
}

RawWriter::~RawWriter()
{
  close(m_File);
}

void RawWriter::Write(const Area& area, const void* pixels) const
{
  const int rowsAtOnce = area.width * m_PixelBytes == m_RowBytes ? area.height : 1;
  const auto* bytes = static_cast<const char*>(pixels);
  for (int row = 0; row < area.height; row += rowsAtOnce)
  {
    std::int64_t place = m_Start + (area.y + row) * m_RowBytes + area.x * m_PixelBytes;
    for (const char* end = bytes + m_PixelBytes * area.width * rowsAtOnce; bytes != end;)
    {
      const ssize_t written = pwrite(m_File, bytes, end - bytes, place);
      if (written < 0 && errno != EINTR)
        Fail(std::strerror(errno));
      bytes += std::max<ssize_t>(0, written);
      place += std::max<ssize_t>(0, written);
    }
  }
}
} // namespace bfast
