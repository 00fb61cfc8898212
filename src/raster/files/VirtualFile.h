#pragma once

#include <cpl_vsi.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace bfast
{
/** A virtual file gives its bytes by their place, wherever it lies. Only one thread may use it at a time. */
class VirtualFile
{
public:
  VirtualFile() = default;
  VirtualFile(const VirtualFile&) = delete;
  VirtualFile& operator=(const VirtualFile&) = delete;
  virtual ~VirtualFile() = default;

  virtual std::uint64_t Size() = 0;
  /** Returns how many bytes it gave, which are fewer at the end and after a fault. */
  virtual std::size_t Read(std::uint64_t offset, std::size_t count, void* target) = 0;
  /** Reads several ranges, which a server may deliver at once. Returns whether it got them all. */
  virtual bool ReadRanges(int count, void** targets, const vsi_l_offset* offsets, const std::size_t* sizes);

  /** Returns as many of these bytes as there are. */
  std::string Bytes(std::uint64_t offset, std::size_t count);
};

/** A cursor reads a file from one place onwards, as the callbacks of C libraries do. */
struct FileCursor
{
  std::size_t Read(void* target, std::size_t count);
  /** `from` is SEEK_SET, SEEK_CUR or SEEK_END. Returns the new position. */
  std::uint64_t Seek(std::uint64_t offset, int from);

  std::shared_ptr<VirtualFile> file;
  std::uint64_t position = 0;
  bool isAtEnd = false;
};

/** This is a file that GDAL opens by its name: on a disk, in an archive or on a server. */
class GdalFile : public VirtualFile
{
public:
  /** A file that does not open has no bytes. */
  explicit GdalFile(const std::string& name);
  /** Takes over the handle. */
  explicit GdalFile(VSILFILE* handle) : m_Handle(handle, VSIFCloseL) {}

  std::uint64_t Size() override;
  std::size_t Read(std::uint64_t offset, std::size_t count, void* target) override;
  bool ReadRanges(int count, void** targets, const vsi_l_offset* offsets, const std::size_t* sizes) override;

private:
  std::unique_ptr<VSILFILE, int (*)(VSILFILE*)> m_Handle;
};

/** A file system lets GDAL read virtual files. Its functions get a name without the prefix. Only `open` is needed. */
struct FileSystem
{
  std::function<std::shared_ptr<VirtualFile>(const std::string& name)> open;
  std::function<bool(const std::string& name, VSIStatBufL& status)> stat{};
  std::function<char**(const std::string& name, int most)> list{};
  /** If set, drivers ask for many blocks at once through ReadRanges. */
  bool readsRanges = false;

  /** The prefix, such as "/vsiretry/", and this object must last as long as the process. */
  void Install(const char* prefix) const;
};

/** These read an unsigned number from all the bytes. */
std::uint64_t BigEndian(std::string_view bytes);
std::uint64_t LittleEndian(std::string_view bytes);
} // namespace bfast
