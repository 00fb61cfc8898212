#include "output/StagedFile.h"

#include "bfast/Error.h"
#include "core/Text.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <set>
#include <utility>

namespace bfast
{
namespace
{
namespace fs = std::filesystem;

/** Follows links, also one to a file that does not exist yet. */
fs::path Resolve(const fs::path& name)
{
  std::error_code ignored;
  fs::path path = fs::absolute(name, ignored);
  for (int links = 0; links < 40 && fs::is_symlink(path, ignored); ++links)
    path = path.parent_path() / fs::read_symlink(path, ignored);
  return path;
}

fs::path MakeFolder(const fs::path& prefix)
{
  std::string pattern = prefix.string() + "XXXXXX";
  return mkdtemp(pattern.data()) != nullptr ? pattern : "";
}

/** Some file systems report a full disk only now. Returns 0 or the system's reason. */
int Synchronise(const fs::path& path)
{
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int reason = file < 0 || (fdatasync(file) != 0 && errno != EINVAL) ? errno : 0;
  if (file >= 0)
    close(file);
  return reason;
}
} // namespace

void RequireDistinct(const std::string& key, const std::string& output, const std::vector<std::string>& inputFiles)
{
  std::vector<fs::path> written{output};
  // ENVI's header names a data file without the extension.
  if (Lowercase(written[0].extension().string()) == ".hdr")
    written.push_back(fs::path(output).replace_extension());
  std::error_code ignored;
  for (const fs::path& path : written)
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
  : m_Shown(target), m_Target(Resolve(target)), m_Name(fs::path(target).filename())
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
  if (!StageWithoutName())
    m_Folder = MakeFolderBesideTarget();
}

StagedFile::~StagedFile()
{
  if (m_Unnamed >= 0)
    close(m_Unnamed);
  std::error_code ignored;
  fs::remove_all(m_Folder, ignored);
}

/** A file without a name vanishes with a killed process. Writers want a name, so they get a link to it. */
bool StagedFile::StageWithoutName()
{
#ifdef O_TMPFILE
  const std::set<std::string> singleFiles{".tif", ".tiff"};
  std::error_code fault;
  const fs::path temporary = fs::temp_directory_path(fault);
  if (fault || singleFiles.count(Lowercase(m_Name.extension().string())) == 0)
    return false;
  m_Unnamed = open(m_Target.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  if (m_Unnamed < 0)
    return false;
  m_Folder = MakeFolder(temporary / "bfast-");
  // /proc may belong to another numbering of processes than getpid's.
  const fs::path process = fs::canonical("/proc/self", fault);
  if (!m_Folder.empty() && !fault)
    fs::create_symlink(process / "fd" / std::to_string(m_Unnamed), Path(), fault);
  if (!m_Folder.empty() && !fault && access(Path().c_str(), W_OK) == 0)
    return true;
  close(m_Unnamed);
  m_Unnamed = -1;
  fs::remove_all(m_Folder, fault);
#endif
  return false;
}

fs::path StagedFile::MakeFolderBesideTarget() const
{
  fs::path folder = MakeFolder(m_Target.parent_path() / ".bfast-unfinished-");
  if (folder.empty())
    FailToWrite(std::strerror(errno));
  return folder;
}

void StagedFile::MoveBesideTarget()
{
  const fs::path temporary = std::exchange(m_Folder, MakeFolderBesideTarget());
  std::error_code fault;
  for (const fs::path& file : fs::directory_iterator(temporary))
  {
    const fs::path moved = m_Folder / file.filename();
    if (!fs::is_symlink(file))
      fs::copy_file(file, moved, fault);
    else if (linkat(AT_FDCWD, file.c_str(), AT_FDCWD, moved.c_str(), AT_SYMLINK_FOLLOW) != 0)
      fault.assign(errno, std::generic_category());
    if (fault)
      break;
  }
  std::error_code ignored;
  fs::remove_all(temporary, ignored);
  if (fault)
    FailToWrite(fault.message());
}

void StagedFile::Write(const std::string& contents) const
{
  std::FILE* file = std::fopen(Path().c_str(), "wb");
  const bool written = file != nullptr && std::fwrite(contents.data(), 1, contents.size(), file) == contents.size();
  const int reason = errno;
  if (file == nullptr || std::fclose(file) != 0 || !written)
    FailToWrite(std::strerror(written ? errno : reason));
}

void StagedFile::Commit()
{
  if (m_Unnamed >= 0)
    MoveBesideTarget();
  std::set<fs::path> files;
  for (const fs::path& file : fs::directory_iterator(m_Folder))
  {
    if (const int reason = Synchronise(file); reason != 0)
      FailToWrite(std::strerror(reason));
    files.insert(file.filename());
  }

  std::error_code fault;
  fs::rename(Path(), m_Target, fault);
  if (fault)
    FailToWrite(fault.message());
  files.erase(m_Name);
  for (const char* suffix : {".aux.xml", ".ovr", ".msk"})
    fs::remove(m_Shown + suffix, fault);
  for (const fs::path& name : files)
    if (fs::rename(m_Folder / name, m_Target.parent_path() / name, fault); fault)
      FailToWrite(fault.message());
  fs::remove(m_Folder, fault);
}

void StagedFile::FailToWrite(const std::string& reason) const
{
  Fail("Cannot write ", m_Shown, ": ", reason, ". Make room, or choose a folder that can be written to.");
}
} // namespace bfast
