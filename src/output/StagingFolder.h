#pragma once

#include <filesystem>
#include <functional>

namespace bfast
{
/** This is a hidden folder for unfinished files, which goes with all in it however the run ends. Ctrl-C, SIGTERM and
 * SIGHUP remove it unless the program handles them itself. After a kill, the next one that this machine makes beside
 * it does. */
class StagingFolder
{
public:
  static constexpr const char* Prefix = ".bfast-unfinished-";

  /** Throws std::system_error if no folder can be made there. */
  explicit StagingFolder(const std::filesystem::path& parent);
  StagingFolder(const StagingFolder&) = delete;
  StagingFolder& operator=(const StagingFolder&) = delete;
  ~StagingFolder();

  const std::filesystem::path& Path() const { return m_Path; }

  /** Holds those signals back until the task is done. */
  static void WithoutInterruption(const std::function<void()>& task);

private:
  std::filesystem::path m_Path;
  /** A lock on this handle tells other runs that the folder is in use. */
  int m_Handle = -1;
};
} // namespace bfast
