#pragma once

#include <tiffio.h>

#include <string>

namespace bfast
{
/** This opens a local TIFF's first image with libtiff, and keeps its first error. */
class TiffFile
{
public:
  /** The mode is libtiff's. m: a mapped file would count as memory in use. c: strips stay as they are stored. */
  explicit TiffFile(const std::string& path, const char* mode = "rmc");
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;
  ~TiffFile();

  /** Returns null where libtiff cannot open the name, which may be one of GDAL's own. */
  TIFF* Handle() const { return m_Handle; }
  const std::string& FirstError() const { return m_FirstError; }
  void ForgetError() { m_FirstError.clear(); }

  std::uint32_t BlockCount() const;
  std::uint16_t ShortField(std::uint32_t tag) const;
  std::uint32_t LongField(std::uint32_t tag) const;

private:
  std::string m_FirstError;
  TIFF* m_Handle = nullptr;
};
} // namespace bfast
