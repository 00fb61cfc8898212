#pragma once

#include <cstddef>
#include <optional>

// libtiff stops inflating once it has a block's pixels. A damaged stream that yields too many bytes thus never reaches
// its checksum, and passes for data. So this module inflates the blocks that it decodes itself, and checks those that
// GDAL decodes.

namespace bfast
{
/** This is the reason that readers give for such a block. */
inline constexpr const char* DamagedDeflate = "a DEFLATE block does not match its checksum";

/** Inflates a whole zlib stream. Returns its length, or nothing if it is damaged or needs more room. */
std::optional<std::size_t> Inflate(const std::byte* stored, std::size_t size, std::byte* target, std::size_t room);

/** While this lives, the GeoTIFFs that GDAL opens on this thread fail to read a damaged DEFLATE block, then and later.
 * That includes those that it opens by itself, such as a VRT's sources and masks. */
class DeflateCheck
{
public:
  DeflateCheck();
  DeflateCheck(const DeflateCheck&) = delete;
  DeflateCheck& operator=(const DeflateCheck&) = delete;
  ~DeflateCheck();
};
} // namespace bfast
