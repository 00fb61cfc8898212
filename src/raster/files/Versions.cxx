#include "raster/files/Versions.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

namespace bfast
{
namespace
{
/** Returns nothing for a name that is no file on a disk. */
std::string LocalVersionOf(const std::string& file)
{
  struct stat status = {};
  if (stat(file.c_str(), &status) != 0)
    return {};
  // Some file systems give the same file another inode from time to time, so the version leaves the inode out.
  return Concatenate(status.st_size, ' ', status.st_mtim.tv_sec, '.', status.st_mtim.tv_nsec);
}

/** The clients of NFS and SMB refuse a lease whenever their server has not granted one. */
bool IsOnNetwork(int file)
{
  constexpr std::uint32_t Cifs = 0xFF534D42, Smb2 = 0xFE534D42;
  struct statfs system = {};
  const auto kind = static_cast<std::uint32_t>(fstatfs(file, &system) == 0 ? system.f_type : NFS_SUPER_MAGIC);
  return kind == NFS_SUPER_MAGIC || kind == Cifs || kind == Smb2;
}
} // namespace

Metadata VersionsOf(const std::vector<std::string>& files)
{
  Metadata versions;
  for (const std::string& file : files)
  {
    if (IsViewerExtension(ExtensionOf(file)))
      continue;
    if (IsRemote(file))
      versions.merge(RemoteVersionOf(file));
    else if (const std::string version = LocalVersionOf(file); !version.empty())
      versions[file] = version;
  }
  return versions;
}

void RequireSameVersions(const Metadata& versions)
{
  for (const auto& [file, version] : versions)
    if ((IsRemote(file) ? AskServerForVersion(file) : LocalVersionOf(file)) != version)
      Fail(WithoutQuery(file), " changed while it was read, so the result could mix two versions of it. "
                               "Run again once it is complete.");
}

bool IsOpenForWriting(const std::string& file)
{
  const int handle = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (handle < 0)
    return false;
  // A lease is granted only where nobody writes. A writer that comes while it is held sends a signal, which must be one
  // that is ignored.
  const bool isRefused = !IsOnNetwork(handle) && fcntl(handle, F_SETSIG, SIGURG) == 0 &&
                         fcntl(handle, F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
  close(handle);
  return isRefused;
}
} // namespace bfast
