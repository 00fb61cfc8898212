#include "output/StagedFile.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>

namespace bfast
{
namespace
{
namespace fs = std::filesystem;

/** Some file systems report a full disk only now. Returns 0 or the system's reason. */
int Synchronise(const fs::path& path)
{
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int reason = file < 0 || (fsync(file) != 0 && errno != EINVAL) ? errno : 0;
  if (file >= 0)
    close(file);
  return reason;
}

/** Gives a file the owner, group, mode and access list of the one that it replaces, as far as this user may. */
void InheritPermissions(const fs::path& earlier, const fs::path& file)
{
  struct stat status = {};
  if (stat(earlier.c_str(), &status) != 0)
    return;
  // Only root can give a file away, but any member of its group can keep that.
  for (const uid_t owner : {status.st_uid, static_cast<uid_t>(-1)})
    if (chown(file.c_str(), owner, status.st_gid) == 0)
      break;
  const char* accessList = "system.posix_acl_access";
  std::vector<char> entries(64 << 10);
  if (const ssize_t size = getxattr(earlier.c_str(), accessList, entries.data(), entries.size()); size > 0)
    setxattr(file.c_str(), accessList, entries.data(), size, 0);
  else
    removexattr(file.c_str(), accessList);
  chmod(file.c_str(), status.st_mode & ACCESSPERMS);
}
} // namespace

fs::path FollowLinks(const fs::path& name)
{
  std::error_code ignored;
  fs::path path = fs::absolute(name, ignored);
  for (int links = 0; links < 40 && fs::is_symlink(path, ignored); ++links)
    path = path.parent_path() / fs::read_symlink(path, ignored);
  return path;
}

bool IsTiffName(const fs::path& output)
{
  return ExtensionOf(output) == ".tif" || ExtensionOf(output) == ".tiff";
}

fs::path DataFileOf(const fs::path& output)
{
  return ExtensionOf(output) == ".hdr" ? fs::path(output).replace_extension() : output;
}

void RequireDistinct(const std::string& key, const std::string& output, const std::vector<std::string>& inputFiles)
{
  std::error_code ignored;
  for (const fs::path& path : {fs::path(output), DataFileOf(output), DataFileOf(FollowLinks(output))})
    for (const std::string& input : inputFiles)
      if (fs::equivalent(path, input, ignored))
        Fail(key, ' ', output, " is the input file ", input, ", which would be lost. Write to another path.");
}

void StartWriteBack([[maybe_unused]] const std::string& path)
{
#ifdef SYNC_FILE_RANGE_WRITE
  if (const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC); file >= 0)
  {
    sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
    close(file);
  }
#endif
}

StagedFile::StagedFile(const std::string& target, std::uintmax_t leastBytes)
  : m_Shown(target), m_Target(FollowLinks(target)),
    m_Name(ExtensionOf(m_Target) == ExtensionOf(target) ? m_Target.filename() : fs::path(target).filename())
{
  std::error_code fault;
  if (fs::exists(m_Target, fault) && !fs::is_regular_file(m_Target, fault))
    FailToWrite(fs::is_directory(m_Target, fault) ? std::strerror(EISDIR) : "it is not a regular file");
  if (fs::exists(m_Target, fault) && access(m_Target.c_str(), W_OK) != 0)
    FailToWrite(std::strerror(errno));
  const fs::space_info space = fs::space(m_Target.parent_path(), fault);
  const std::uintmax_t room = geteuid() == 0 ? space.free : space.available;
  if (!fault && space.capacity > 0 && room < leastBytes)
    FailToWrite(Concatenate(std::strerror(ENOSPC), " (", leastBytes, " bytes are needed, ", room, " are free)"));
  // Past a limit on file size, a write should fail with a reason rather than end the process.
  if (const auto previous = std::signal(SIGXFSZ, SIG_IGN); previous != SIG_DFL)
    std::signal(SIGXFSZ, previous);
  try
  {
    m_Folder.emplace(m_Target.parent_path());
  }
  catch (const std::system_error& refusal)
  {
    FailToWrite(refusal.code().message());
  }
  StageWithoutName();
}

StagedFile::~StagedFile()
{
  if (m_Unnamed >= 0)
    close(m_Unnamed);
}

/** A file without a name vanishes with a killed process. Writers want a name, so they get a link to it. */
void StagedFile::StageWithoutName()
{
#ifdef O_TMPFILE
  if (!IsTiffName(m_Name))
    return;
  m_Unnamed = open(m_Folder->Path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  if (m_Unnamed < 0)
    return;
  // /proc may belong to another numbering of processes than getpid's.
  std::error_code fault;
  const fs::path process = fs::canonical("/proc/self", fault);
  if (!fault)
    fs::create_symlink(process / "fd" / std::to_string(m_Unnamed), Path(), fault);
  if (!fault && access(Path().c_str(), W_OK) == 0)
    return;
  close(m_Unnamed);
  m_Unnamed = -1;
  fs::remove(Path(), fault);
#endif
}

void StagedFile::NameUnnamed() const
{
  // A writer may have put a file of its own in the link's place.
  const std::string named = Path() + ".whole";
  if (fs::is_symlink(Path()) && (linkat(AT_FDCWD, Path().c_str(), AT_FDCWD, named.c_str(), AT_SYMLINK_FOLLOW) != 0 ||
                                 std::rename(named.c_str(), Path().c_str()) != 0))
    FailToWrite(std::strerror(errno));
}

/** Drops the sidecars under each name by which the earlier file may have been opened. */
void StagedFile::DropStaleSidecars() const
{
  std::error_code ignored;
  for (const fs::path& raster : std::set<fs::path>{DataFileOf(fs::absolute(m_Shown)), DataFileOf(m_Target)})
  {
    // Erdas's overviews have the name without the extension, so only GDAL knows whether they are this raster's.
    const auto hasBeside = [&](const char* extension)
    { return fs::exists(fs::path(raster).replace_extension(extension), ignored); };
    const GdalReading quiet;
    if (const GDALDatasetUniquePtr earlier{
            hasBeside(".aux") || hasBeside(".rrd") ? GDALDataset::Open(raster.c_str(), GDAL_OF_RASTER) : nullptr})
    {
      const CPLStringList files(earlier->GetFileList());
      for (int i = 0; i < files.size(); ++i)
        if (ExtensionOf(files[i]) == ".aux" || ExtensionOf(files[i]) == ".rrd")
          fs::remove(files[i], ignored);
    }
    for (const char* suffix : {".aux.xml", ".ovr", ".ovr.aux.xml", ".ovr.ovr", ".msk", ".msk.ovr"})
      fs::remove(raster.string() + suffix, ignored);
  }
}

void StagedFile::Write(const std::string& contents) const
{
  std::FILE* file = std::fopen(Path().c_str(), "wb");
  const bool written = file != nullptr && std::fwrite(contents.data(), 1, contents.size(), file) == contents.size();
  const int reason = errno;
  if (file == nullptr || std::fclose(file) != 0 || !written)
    FailToWrite(std::strerror(written ? errno : reason));
}

void StagedFile::MoveIntoPlace(const std::set<fs::path>& names) const
{
  DropStaleSidecars();
  const auto move = [&](const fs::path& name, const fs::path& place)
  {
    if (std::rename((m_Folder->Path() / name).c_str(), place.c_str()) != 0)
      FailToWrite(std::strerror(errno));
  };
  move(m_Name, m_Target);
  for (const fs::path& name : names)
    if (name != m_Name)
      move(name, m_Target.parent_path() / name);
  std::error_code ignored;
  fs::remove(m_Folder->Path(), ignored);
}

void StagedFile::Commit()
{
  if (m_Unnamed >= 0)
    NameUnnamed();
  std::set<fs::path> files;
  for (const fs::path& file : fs::directory_iterator(m_Folder->Path()))
  {
    if (const int reason = Synchronise(file); reason != 0)
      FailToWrite(std::strerror(reason));
    InheritPermissions(file == Path() ? m_Target : m_Target.parent_path() / file.filename(), file);
    files.insert(file.filename());
  }
  // A format of several files must not be left with some of each result.
  StagingFolder::WithoutInterruption([&] { MoveIntoPlace(files); });
  // Until the folder is stored too, a power cut could undo the renaming. One that cannot be read cannot be asked to.
  if (const int reason = Synchronise(m_Target.parent_path()); reason != 0 && reason != EACCES)
    FailToWrite(std::strerror(reason));
}

void StagedFile::FailToWrite(const std::string& reason) const
{
  Fail("Cannot write ", m_Shown, ": ", reason, ". Make room, or choose a folder that can be written to.");
}
} // namespace bfast
