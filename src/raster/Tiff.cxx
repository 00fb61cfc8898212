#include "raster/Tiff.h"

#include <array>
#include <cstdio>
#include <memory>

namespace bfast
{
namespace
{
int KeepError(TIFF* /*tiff*/, void* firstError, const char* /*module*/, const char* format, va_list arguments)
{
  std::array<char, 256> message{};
  std::vsnprintf(message.data(), message.size(), format, arguments);
  if (auto& kept = *static_cast<std::string*>(firstError); kept.empty())
    kept = message.data();
  return 1;
}

int IgnoreWarning(TIFF* /*tiff*/, void* /*data*/, const char* /*module*/, const char* /*format*/, va_list /*arguments*/)
{
  return 1;
}
} // namespace

TiffFile::TiffFile(const std::string& path, const char* mode)
{
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                             TIFFOpenOptionsFree);
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), KeepError, &m_FirstError);
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), IgnoreWarning, nullptr);
  m_Handle = TIFFOpenExt(path.c_str(), mode, options.get());
}

TiffFile::~TiffFile()
{
  if (m_Handle != nullptr)
    TIFFClose(m_Handle);
}

std::uint32_t TiffFile::BlockCount() const
{
  return TIFFIsTiled(m_Handle) != 0 ? TIFFNumberOfTiles(m_Handle) : TIFFNumberOfStrips(m_Handle);
}

std::uint16_t TiffFile::ShortField(std::uint32_t tag) const
{
  std::uint16_t value = 0;
  TIFFGetFieldDefaulted(m_Handle, tag, &value);
  return value;
}

std::uint32_t TiffFile::LongField(std::uint32_t tag) const
{
  std::uint32_t value = 0;
  TIFFGetFieldDefaulted(m_Handle, tag, &value);
  return value;
}
} // namespace bfast
