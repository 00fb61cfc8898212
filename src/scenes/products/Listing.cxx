#include "scenes/products/Listing.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"

#include <unistd.h>

#include <filesystem>
#include <set>

namespace bfast::scenes
{
namespace
{
constexpr vsi_l_offset TarBlock = 512;

bool IsGzippedTar(const std::string& name)
{
  return ExtensionOf(name) == ".tgz" ||
         (ExtensionOf(name) == ".gz" && ExtensionOf(name.substr(0, name.size() - 3)) == ".tar");
}

/** GDAL lists what is left of a tar as if it were all. A whole one has room for its files, and ends in zeros. */
bool IsWholeTar(const std::string& tar, const std::vector<Entry>& members, std::size_t first)
{
  vsi_l_offset needed = TarBlock;
  for (std::size_t i = first; i < members.size(); ++i)
    if (VSIStatBufL status; VSIStatL(WithRetries(members[i].path).c_str(), &status) == 0)
      needed += TarBlock + status.st_size;
  const std::unique_ptr<VSILFILE, int (*)(VSILFILE*)> file(
      VSIFOpenL(WithRetries(IsGzippedTar(tar) ? "/vsigzip/" + tar : tar).c_str(), "rb"), VSIFCloseL);
  const vsi_l_offset length = file && VSIFSeekL(file.get(), 0, SEEK_END) == 0 ? VSIFTellL(file.get()) : 0;
  std::array<char, TarBlock> end{};
  return length >= needed && length % TarBlock == 0 && VSIFSeekL(file.get(), length - TarBlock, SEEK_SET) == 0 &&
         VSIFReadL(end.data(), end.size(), 1, file.get()) == 1 && end == std::array<char, TarBlock>{};
}

class Walk
{
public:
  void Add(const std::string& path, const std::string& archive = {})
  {
    const bool isTar = ExtensionOf(path) == ".tar" || IsGzippedTar(path);
    // On a server, anything may pass for a folder.
    if ((!IsRemote(path) || !archive.empty()) && IsFolder(path))
      AddFolder(path, archive);
    else if (isTar || ExtensionOf(path) == ".zip")
      AddArchive(path, isTar, archive.empty() ? path : archive);
    else
      listing.entries.push_back({path, ShowPath(path), archive.empty() ? path : archive});
  }

  Listing listing;

private:
  /** Returns whether the folder holds anything. */
  bool AddContents(const std::string& folder, const std::string& archive)
  {
    const CPLStringList contents(VSIReadDir(WithRetries(folder).c_str()));
    const std::set<std::string> names(contents.List(), contents.List() + contents.size());
    const std::size_t earlier = listing.entries.size() + listing.faults.size();
    for (const std::string& name : names)
      if (name[0] != '.' && name != "__MACOSX")
        Add(Concatenate(folder, folder.back() == '/' ? "" : "/", name), archive);
    return listing.entries.size() + listing.faults.size() > earlier;
  }

  void AddFolder(const std::string& folder, const std::string& archive)
  {
    // Links may lead in a circle.
    std::error_code fault;
    const std::filesystem::path real = std::filesystem::canonical(folder, fault);
    if (!fault && !m_Seen.insert(real).second)
      return;
    if (!fault && access(folder.c_str(), R_OK | X_OK) != 0)
      listing.faults.push_back("The folder " + folder + " may not be read.");
    else if (!AddContents(folder, archive))
      listing.entries.push_back({folder + '/', ShowPath(folder), folder});
  }

  void AddArchive(const std::string& path, bool isTar, const std::string& stored)
  {
    const GdalReading reading;
    const std::size_t first = listing.entries.size();
    if (AddContents((isTar ? "/vsitar/" : "/vsizip/") + path, stored) &&
        (!isTar || IsWholeTar(path, listing.entries, first)))
      return;
    reading.RequireSoundServer(path);
    listing.entries.resize(first);
    listing.faults.push_back("The archive " + ShowPath(path) + " is truncated, damaged or empty. Download it again.");
  }

  std::set<std::string> m_Seen;
};
} // namespace

Listing ListFiles(const std::string& name)
{
  Walk walk;
  walk.Add(name);
  return std::move(walk.listing);
}

std::string ShowPath(const std::string& path)
{
  for (const std::string prefix : {"/vsitar/", "/vsizip/", "/vsicurl/"})
    if (path.rfind(prefix, 0) == 0)
      return ShowPath(WithoutQuery(path).substr(prefix.size()));
  return path;
}
} // namespace bfast::scenes
