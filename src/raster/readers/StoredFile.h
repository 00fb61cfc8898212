#pragma once

#include "raster/Gdal.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace bfast
{
/** This reads the bytes of a local file, for any number of threads. */
class StoredFile
{
public:
  explicit StoredFile(std::string path) : m_Path(std::move(path)), m_File(open(m_Path.c_str(), O_RDONLY | O_CLOEXEC)) {}
  StoredFile(const StoredFile&) = delete;
  StoredFile& operator=(const StoredFile&) = delete;
  ~StoredFile()
  {
    if (IsOpen())
      close(m_File);
  }

  bool IsOpen() const { return m_File >= 0; }
  const std::string& Path() const { return m_Path; }

  /** Throws Error, naming the file. */
  void Read(off_t offset, std::ptrdiff_t count, std::byte* target) const
  {
    for (std::ptrdiff_t done = 0; done < count;)
    {
      const ssize_t got = pread(m_File, target + done, count - done, offset + done);
      if (got == 0 || (got < 0 && errno != EINTR))
        FailToRead(m_Path, got == 0 ? "it ends too early" : std::strerror(errno));
      done += std::max<ssize_t>(0, got);
    }
  }

private:
  std::string m_Path;
  int m_File;
};
} // namespace bfast
