#include "output/StagingFolder.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>

namespace bfast
{
namespace
{
namespace fs = std::filesystem;

/** The handler of a signal may neither lock nor allocate, so it finds the folders in this fixed table. */
std::array<std::atomic<const char*>, 64> livingFolders{};
std::atomic<int> uninterruptibleTasks = 0;
std::atomic<int> heldSignal = 0;

/** This makes only calls that are safe in a handler. It tries again where another thread has added a file. */
void RemoveFlatFolder(const char* path)
{
  for (int attempt = 0; attempt < 8 && rmdir(path) != 0; ++attempt)
  {
    const int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    alignas(dirent64) std::array<char, 4096> entries{};
    const long size = syscall(SYS_getdents64, folder, entries.data(), entries.size());
    for (long at = 0; at < size; at += reinterpret_cast<const dirent64*>(&entries[at])->d_reclen)
      unlinkat(folder, reinterpret_cast<const dirent64*>(&entries[at])->d_name, 0);
    close(folder);
  }
}

void EndBySignal(int number)
{
  heldSignal = number;
  if (uninterruptibleTasks > 0)
    return;
  for (const std::atomic<const char*>& entry : livingFolders)
    if (const char* path = entry)
      RemoveFlatFolder(path);
  std::signal(number, SIG_DFL);
  raise(number);
  // The first process of a container ignores the signals that it has no handler for.
  _exit(128 + number);
}

void CatchSignals()
{
  for (const int number : {SIGINT, SIGTERM, SIGHUP})
    if (struct sigaction action = {}; sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_DFL)
    {
      action.sa_handler = EndBySignal;
      action.sa_flags = SA_RESTART | SA_NODEFER;
      sigaction(number, &action, nullptr);
    }
}

/** Locks may not reach across machines, so each names its own folders and removes no others. */
std::string PrefixOfThisMachine()
{
  std::array<char, 65> host{};
  gethostname(host.data(), host.size() - 1);
  std::replace_if(
      host.begin(), host.begin() + std::strlen(host.data()),
      [](char c) { return std::isalnum(static_cast<unsigned char>(c)) == 0; }, '_');
  return StagingFolder::Prefix + std::string(host.data()) + '-';
}

int OpenFolder(const fs::path& path)
{
  return open(path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

void RemoveAbandoned(const fs::path& parent, const std::string& prefix)
{
  std::error_code fault;
  for (fs::directory_iterator entry(parent, fault); !fault && entry != fs::directory_iterator(); entry.increment(fault))
    if (const int folder = entry->path().filename().string().rfind(prefix, 0) == 0 ? OpenFolder(entry->path()) : -1;
        folder >= 0)
    {
      if (flock(folder, LOCK_EX | LOCK_NB) == 0)
        RemoveFlatFolder(entry->path().c_str());
      close(folder);
    }
}
} // namespace

StagingFolder::StagingFolder(const fs::path& parent)
{
  const std::string prefix = PrefixOfThisMachine();
  RemoveAbandoned(parent, prefix);
  CatchSignals();
  const auto make = [&]
  {
    // Until it is locked, another run may take it for abandoned.
    for (std::error_code ignored; !fs::exists(m_Path, ignored);)
    {
      if (m_Handle >= 0)
        close(m_Handle);
      std::string pattern = (parent / prefix).string() + "XXXXXX";
      if (mkdtemp(pattern.data()) == nullptr)
        throw std::system_error(errno, std::generic_category());
      m_Path = pattern;
      m_Handle = OpenFolder(m_Path);
      flock(m_Handle, LOCK_EX);
    }
    for (std::atomic<const char*>& entry : livingFolders)
      if (const char* none = nullptr; entry.compare_exchange_strong(none, m_Path.c_str()))
        break;
  };
  WithoutInterruption(make);
}

StagingFolder::~StagingFolder()
{
  std::error_code ignored;
  fs::remove_all(m_Path, ignored);
  close(m_Handle);
  for (std::atomic<const char*>& entry : livingFolders)
    if (entry == m_Path.c_str())
      entry = nullptr;
}

void StagingFolder::WithoutInterruption(const std::function<void()>& task)
{
  const auto release = []
  {
    if (--uninterruptibleTasks == 0 && heldSignal != 0)
      EndBySignal(heldSignal);
  };
  ++uninterruptibleTasks;
  try
  {
    task();
  }
  catch (...)
  {
    release();
    throw;
  }
  release();
}
} // namespace bfast
