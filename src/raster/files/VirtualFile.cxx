#include "raster/files/VirtualFile.h"

#include "raster/Gdal.h"

#include <cstring>

namespace bfast
{
namespace
{
const FileSystem& AsSystem(void* system)
{
  return *static_cast<const FileSystem*>(system);
}

FileCursor& AsCursor(void* cursor)
{
  return *static_cast<FileCursor*>(cursor);
}

VSILFILE* OpenQuietly(const std::string& name)
{
  const GdalReading reading;
  return VSIFOpenL(WithRetries(name).c_str(), "rb");
}
} // namespace

bool VirtualFile::ReadRanges(int count, void** targets, const vsi_l_offset* offsets, const std::size_t* sizes)
{
  for (int i = 0; i < count; ++i)
    if (Read(offsets[i], sizes[i], targets[i]) != sizes[i])
      return false;
  return true;
}

std::string VirtualFile::Bytes(std::uint64_t offset, std::size_t count)
{
  std::string bytes(count, 0);
  bytes.resize(Read(offset, count, bytes.data()));
  return bytes;
}

std::size_t FileCursor::Read(void* target, std::size_t count)
{
  const std::size_t delivered = file->Read(position, count, target);
  position += delivered;
  isAtEnd = delivered < count;
  return delivered;
}

std::uint64_t FileCursor::Seek(std::uint64_t offset, int from)
{
  isAtEnd = false;
  return position = offset + (from == SEEK_CUR ? position : from == SEEK_END ? file->Size() : 0);
}

GdalFile::GdalFile(const std::string& name) : GdalFile(OpenQuietly(name)) {}

std::uint64_t GdalFile::Size()
{
  return m_Handle && VSIFSeekL(m_Handle.get(), 0, SEEK_END) == 0 ? VSIFTellL(m_Handle.get()) : 0;
}

std::size_t GdalFile::Read(std::uint64_t offset, std::size_t count, void* target)
{
  // A seek in a compressed stream can be slow even where it goes nowhere.
  const bool isThere =
      m_Handle && (VSIFTellL(m_Handle.get()) == offset || VSIFSeekL(m_Handle.get(), offset, SEEK_SET) == 0);
  return isThere ? VSIFReadL(target, 1, count, m_Handle.get()) : 0;
}

bool GdalFile::ReadRanges(int count, void** targets, const vsi_l_offset* offsets, const std::size_t* sizes)
{
  return m_Handle && VSIFReadMultiRangeL(count, targets, offsets, sizes, m_Handle.get()) == 0;
}

void FileSystem::Install(const char* prefix) const
{
  VSIFilesystemPluginCallbacksStruct* calls = VSIAllocFilesystemPluginCallbacksStruct();
  calls->pUserData = const_cast<FileSystem*>(this);
  calls->stat = [](void* system, const char* name, VSIStatBufL* status, int /*flags*/)
  { return AsSystem(system).stat && AsSystem(system).stat(name, *status) ? 0 : -1; };
  calls->read_dir = [](void* system, const char* name, int most)
  { return AsSystem(system).list ? AsSystem(system).list(name, most) : nullptr; };
  calls->open = [](void* system, const char* name, const char* access) -> void*
  {
    const std::shared_ptr<VirtualFile> file =
        std::strpbrk(access, "wa+") == nullptr ? AsSystem(system).open(name) : nullptr;
    return file ? new FileCursor{file} : nullptr;
  };
  calls->read = [](void* cursor, void* target, std::size_t size, std::size_t count)
  { return size == 0 ? 0 : AsCursor(cursor).Read(target, size * count) / size; };
  if (readsRanges)
    calls->read_multi_range =
        [](void* cursor, int count, void** targets, const vsi_l_offset* offsets, const std::size_t* sizes)
    { return AsCursor(cursor).file->ReadRanges(count, targets, offsets, sizes) ? 0 : -1; };
  calls->seek = [](void* cursor, vsi_l_offset offset, int from)
  {
    AsCursor(cursor).Seek(offset, from);
    return 0;
  };
  calls->tell = [](void* cursor) -> vsi_l_offset { return AsCursor(cursor).position; };
  calls->eof = [](void* cursor) { return AsCursor(cursor).isAtEnd ? 1 : 0; };
  calls->close = [](void* cursor)
  {
    delete &AsCursor(cursor);
    return 0;
  };
  VSIInstallPluginHandler(prefix, calls);
  VSIFreeFilesystemPluginCallbacksStruct(calls);
}

std::uint64_t BigEndian(std::string_view bytes)
{
  std::uint64_t value = 0;
  for (const char byte : bytes)
    value = value << 8 | static_cast<unsigned char>(byte);
  return value;
}

std::uint64_t LittleEndian(std::string_view bytes)
{
  return BigEndian(std::string(bytes.rbegin(), bytes.rend()));
}
} // namespace bfast
