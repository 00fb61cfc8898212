#pragma once

#include "output/StagingFolder.h"

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace bfast
{
/** Throws Error, with both paths, if the output is one of the files by any path. `key` names the parameter. */
void RequireDistinct(const std::string& key, const std::string& output, const std::vector<std::string>& inputFiles);

/** Also follows a link to a file that does not exist yet. */
std::filesystem::path FollowLinks(const std::filesystem::path& name);

bool IsTiffName(const std::filesystem::path& output);

/** Returns the file that GDAL opens for an output: ENVI's header names a data file without the extension. */
std::filesystem::path DataFileOf(const std::filesystem::path& output);

/** Has the system begin to store what is written so far, which shortens the wait in StagedFile::Commit. */
void StartWriteBack(const std::string& path);

/** A staged file is written elsewhere and takes its place only when it is whole. Until then an earlier file at that
 * place is untouched, however the run ends. */
class StagedFile
{
public:
  /** Throws Error if the folder cannot be written to, or has less than `leastBytes` free. */
  explicit StagedFile(const std::string& target, std::uintmax_t leastBytes = 0);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  /** Returns where to write. Files that a format puts beside it come along. */
  std::string Path() const { return (m_Folder->Path() / m_Name).string(); }

  void Write(const std::string& contents) const;

  /** The file gets the earlier one's permissions. That one's statistics and overviews would now be wrong, and go. */
  void Commit();

  [[noreturn]] void FailToWrite(const std::string& reason) const;

private:
  void StageWithoutName();
  void NameUnnamed() const;
  void DropStaleSidecars() const;
  void MoveIntoPlace(const std::set<std::filesystem::path>& names) const;

  std::string m_Shown;
  std::filesystem::path m_Target;
  std::filesystem::path m_Name;
  std::optional<StagingFolder> m_Folder;
  /** The file without a name that Path() links to, or -1. */
  int m_Unnamed = -1;
};
} // namespace bfast
