#include "raster/files/DeflateCheck.h"

#include "raster/Gdal.h"
#include "raster/Tiff.h"
#include "raster/files/VirtualFile.h"

#include <zlib.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

namespace bfast
{
namespace
{
constexpr const char* CheckedPrefix = "/vsichecked/";

/** Inflates a stream piece by piece. That is slower, but a single strip may hold a whole image. */
bool IsSoundLargeStream(VirtualFile& file, std::uint64_t offset, std::uint64_t size)
{
  constexpr std::size_t PieceBytes = 1 << 20;
  std::vector<Bytef> stored(PieceBytes);
  std::vector<Bytef> unused(PieceBytes);
  z_stream stream{};
  int outcome = inflateInit(&stream);
  for (const std::uint64_t end = offset + size; outcome == Z_OK;)
  {
    if (stream.avail_in == 0)
    {
      stream.next_in = stored.data();
      offset += stream.avail_in = file.Read(offset, std::min<std::uint64_t>(PieceBytes, end - offset), stored.data());
    }
    stream.next_out = unused.data();
    stream.avail_out = PieceBytes;
    outcome = inflate(&stream, Z_NO_FLUSH);
  }
  inflateEnd(&stream);
  return outcome == Z_STREAM_END;
}

/** This passes on the bytes of a TIFF, and checks each DEFLATE block the first time that it is asked for. */
class CheckedTiff final : public VirtualFile
{
public:
  CheckedTiff(std::string name, VSILFILE* handle) : m_Name(std::move(name)), m_File(std::make_shared<GdalFile>(handle))
  {
  }

  std::uint64_t Size() override { return m_File->Size(); }

  std::size_t Read(std::uint64_t offset, std::size_t count, void* target) override
  {
    const std::size_t delivered = m_File->Read(offset, count, target);
    // The blocks are listed only when a read begins as a zlib stream does, which spares most other files that work.
    const auto* bytes = static_cast<const unsigned char*>(target);
    const bool mayBeBlock = delivered >= 2 && (bytes[0] & 0x8F) == 8 && (bytes[0] * 256 + bytes[1]) % 31 == 0;
    return !mayBeBlock || Check(offset, 1, target, delivered) ? delivered : 0;
  }

  bool ReadRanges(int count, void** targets, const vsi_l_offset* offsets, const std::size_t* sizes) override
  {
    bool isSound = m_File->ReadRanges(count, targets, offsets, sizes);
    for (int i = 0; i < count && isSound; ++i)
      isSound = Check(offsets[i], sizes[i], targets[i], sizes[i]);
    return isSound;
  }

private:
  struct Block
  {
    std::uint64_t storedBytes, inflatedBytes;
  };

  /** Lists those of all images in the file: overviews and masks too. */
  void ListBlocks()
  {
    m_Unchecked.emplace();
    const TiffFile file(m_File);
    for (TIFF* tiff = file.Handle(); tiff != nullptr; tiff = TIFFReadDirectory(tiff) != 0 ? tiff : nullptr)
      for (std::uint32_t block = 0, count = file.IsDeflated() ? file.BlockCount() : 0; block < count; ++block)
        if (const std::uint64_t bytes = TIFFGetStrileByteCount(tiff, block); bytes > 0)
          (*m_Unchecked)[TIFFGetStrileOffset(tiff, block)] = {bytes, file.BlockBytes()};
  }

  /** Checks the blocks that begin within `span` bytes of the offset. `held` bytes from there on have been read. */
  bool Check(std::uint64_t offset, std::size_t span, const void* bytes, std::size_t held)
  {
    if (!m_Unchecked)
      ListBlocks();
    for (auto block = m_Unchecked->lower_bound(offset); block != m_Unchecked->end() && block->first < offset + span;
         block = m_Unchecked->erase(block))
      if (const std::size_t skipped = block->first - offset;
          !IsSound(block->first, block->second, static_cast<const std::byte*>(bytes) + skipped, held - skipped))
      {
        CPLError(CE_Failure, CPLE_FileIO, "%s in %s", DamagedDeflate, WithoutQuery(m_Name).c_str());
        return false;
      }
    return true;
  }

  bool IsSound(std::uint64_t offset, const Block& block, const std::byte* bytes, std::size_t held)
  {
    constexpr std::uint64_t LargeBytes = 8 << 20;
    if (std::max(block.storedBytes, block.inflatedBytes) > LargeBytes)
      return IsSoundLargeStream(*m_File, offset, block.storedBytes);
    // These are the thread's, as a run may keep a thousand files open.
    thread_local std::vector<std::byte> stored, inflated;
    if (held < block.storedBytes)
    {
      stored.resize(block.storedBytes);
      held = m_File->Read(offset, stored.size(), stored.data());
      bytes = stored.data();
    }
    inflated.resize(std::max<std::size_t>(inflated.size(), block.inflatedBytes));
    return Inflate(bytes, std::min<std::size_t>(held, block.storedBytes), inflated.data(), inflated.size()) ||
           // A few writers pad their blocks further than the file says.
           IsSoundLargeStream(*m_File, offset, block.storedBytes);
  }

  std::string m_Name;
  std::shared_ptr<VirtualFile> m_File;
  /** The blocks go by their offsets. */
  std::optional<std::map<std::uint64_t, Block>> m_Unchecked;
};

thread_local int livingChecks = 0;
/** GDAL makes handles only from names, so the open file reaches our file system through this. */
thread_local std::shared_ptr<VirtualFile> fileToOpen;
GDALDataset* (*openWithoutCheck)(GDALOpenInfo*) = nullptr;

GDALDataset* OpenWithCheck(GDALOpenInfo* opening)
{
  const std::string_view header(reinterpret_cast<const char*>(opening->pabyHeader), std::min(2, opening->nHeaderBytes));
  if (livingChecks > 0 && opening->eAccess == GA_ReadOnly && opening->fpL != nullptr &&
      (header == "II" || header == "MM"))
  {
    fileToOpen = std::make_shared<CheckedTiff>(opening->pszFilename, opening->fpL);
    opening->fpL = VSIFOpenL((std::string(CheckedPrefix) + "file").c_str(), "rb");
  }
  return openWithoutCheck(opening);
}

/** GDAL has no other way to see the files that it opens for a VRT than to stand in for its driver's function. */
void InstallCheck()
{
  static FileSystem system{[](const std::string& /*name*/) { return std::exchange(fileToOpen, nullptr); }};
  system.readsRanges = true;
  system.Install(CheckedPrefix);
  GDALDriver* driver = GetGDALDriverManager()->GetDriverByName("GTiff");
  openWithoutCheck = driver->pfnOpen;
  driver->pfnOpen = OpenWithCheck;
}
} // namespace

std::optional<std::size_t> Inflate(const std::byte* stored, std::size_t size, std::byte* target, std::size_t room)
{
  // The caller names the file, which GDAL's own message would not.
  const GdalErrors quiet;
  std::size_t length = 0;
  const bool isSound = size >= 2 && CPLZLibInflate(stored, size, target, room, &length) != nullptr;
  return isSound ? std::optional(length) : std::nullopt;
}

DeflateCheck::DeflateCheck()
{
  static std::once_flag installed;
  // A program that has not registered the driver opens no GeoTIFF.
  if (GDALGetDriverByName("GTiff") != nullptr)
    std::call_once(installed, InstallCheck);
  ++livingChecks;
}

DeflateCheck::~DeflateCheck()
{
  --livingChecks;
}
} // namespace bfast
