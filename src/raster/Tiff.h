#pragma once

#include <tiffio.h>

#include <memory>
#include <string>

namespace bfast
{
/** A local TIFF's first image, opened with libtiff, which keeps its first error. */
class TiffFile
{
public:
  /** The mode is libtiff's. m: a mapped file would count as memory in use. c: strips stay as they are stored. */
  explicit TiffFile(const std::string& path, const char* mode = "rmc");
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;
  ~TiffFile();

  /** Null where libtiff cannot open the name, which may be one of GDAL's own. */
  TIFF* Handle() const { return m_Handle; }
  const std::string& FirstError() const { return m_FirstError; }
  void ForgetError() { m_FirstError.clear(); }

  /** Of tiles or strips. */
  std::uint32_t BlockCount() const;
  std::uint16_t ShortField(std::uint32_t tag) const;
  std::uint32_t LongField(std::uint32_t tag) const;

private:
  std::string m_FirstError;
  TIFF* m_Handle = nullptr;
};
} // namespace bfast
