#include "bfast/Error.h"
#include "core/methods/Method.h"
#include "raster/Describe.h"
#include "raster/Place.h"
#include "raster/Variables.h"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <set>
#include <utility>

namespace bfast
{
namespace
{
namespace fs = std::filesystem;
using Member = std::shared_ptr<const StackDescription>;

/** The name decides, so that a damaged raster is refused, not passed over like a picture or a table. */
bool IsRasterName(const std::string& name, const std::set<std::string>& neighbours)
{
  static const std::set<std::string> rasters{".tif", ".tiff", ".vrt", ".jp2", ".nc",  ".nc4", ".zarr", ".h5",  ".hdf",
                                             ".img", ".grd",  ".ers", ".bsq", ".bil", ".bip", ".asc",  ".rst", ".sdat"};
  const std::string extension = ExtensionOf(name);
  const std::string stem = name.substr(0, name.size() - extension.size());
  const bool mayBeEnvi = extension.empty() || extension == ".dat" || extension == ".raw" || extension == ".envi";
  return rasters.count(extension) != 0 || neighbours.count(name + ".hdr") != 0 ||
         (mayBeEnvi && neighbours.count(stem + ".hdr") != 0);
}

/** Leaves out hidden entries, and sorts numbers in names as numbers. */
std::vector<std::string> ListEntries(const std::string& folder)
{
  const GdalReading reading;
  const CPLStringList entries(VSIReadDir(WithRetries(folder).c_str()));
  std::vector<std::string> names;
  for (int i = 0; i < entries.size(); ++i)
    if (*entries[i] != '.')
      names.emplace_back(entries[i]);
  std::sort(names.begin(), names.end(), [](auto& a, auto& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  return names;
}

/** A VRT of one band stands in for its sources. One of several, such as a stack of the folder, gives way to them. */
void DropRepeats(std::vector<std::string>& files)
{
  const auto normal = [](const std::string& name)
  { return IsRemote(name) ? fs::path(WithoutRetries(name)) : fs::absolute(name).lexically_normal(); };
  std::set<fs::path> present;
  std::transform(files.begin(), files.end(), std::inserter(present, present.end()), normal);
  std::set<fs::path> spare;
  for (const std::string& file : files)
  {
    if (ExtensionOf(file) != ".vrt")
      continue;
    const GdalReading reading;
    const GDALDatasetUniquePtr vrt = OpenRaster(file, -1, Sidecars::Skip);
    const CPLStringList sources(vrt->GetFileList());
    for (int i = 0; i < sources.size(); ++i)
      if (const fs::path source = normal(sources[i]); source != normal(file) && present.count(source) != 0)
        spare.insert(vrt->GetRasterCount() == 1 ? source : normal(file));
  }
  files.erase(std::remove_if(files.begin(), files.end(), [&](auto& file) { return spare.count(normal(file)) != 0; }),
              files.end());
}

/** Adds the rasters of the folder or, if it has none, of the folders in it. This module's results are no input. */
void AddMembers(const fs::path& folder, const std::string& variable, std::vector<Member>& members, int depth = 0)
{
  const std::vector<std::string> names = ListEntries(folder);
  const std::set<std::string> neighbours(names.begin(), names.end());
  std::vector<std::string> files;
  for (const std::string& name : names)
    if (IsRasterName(name, neighbours))
      files.push_back(folder / name);
  DropRepeats(files);
  const std::size_t earlier = members.size();
  for (const std::string& file : files)
    if (StackDescription member = DescribeFile(file, variable); !IsResult(member.metadata))
      members.push_back(std::make_shared<const StackDescription>(std::move(member)));

  constexpr int DeepestFolder = 4;
  if (members.size() > earlier || depth == DeepestFolder)
    return;
  for (const std::string& name : names)
    if (IsFolder(folder / name))
      AddMembers(folder / name, variable, members, depth + 1);
}

void AppendBands(const Member& member, StackDescription& stack)
{
  for (std::size_t i = 0; i < member->bands.size(); ++i)
  {
    BandDescription& band = stack.bands.emplace_back();
    band.number = static_cast<int>(stack.bands.size());
    band.encoding = member->bands[i].encoding;
    band.hasOwnMask = member->hasCommonMask || member->bands[i].hasOwnMask;
    band.sources = {{member, static_cast<int>(i), true, true}};
    InheritFromSources(band);
  }
  stack.files.insert(stack.files.end(), member->files.begin(), member->files.end());
}

/** Takes the grid of the first raster that is in use. Those of other variables may have their own. */
void AdoptGrid(StackDescription& stack)
{
  const StackDescription& first = *stack.bands[0].sources[0].stack;
  stack.width = first.width;
  stack.height = first.height;
  Place::Of(first).SetOn(stack);
  const StackDescription* previous = nullptr;
  for (const BandDescription& band : stack.bands)
  {
    const StackDescription& member = *band.sources[0].stack;
    if (std::exchange(previous, &member) == &member)
      continue;
    if (const std::string difference = CompareGrids(first, member); !difference.empty())
      Fail(member.name, " is on another grid than ", first.name, ": it has ", difference,
           ". Pick one kind of file with -variable, or join them with gdalbuildvrt: with -separate for a file a date, "
           "and without for tiles.");
    if (stack.warnings.empty())
      stack.warnings = member.warnings;
  }
}
} // namespace

bool IsFolderOfRasters(const std::string& name)
{
  if (ExtensionOf(name) == ".zarr" || !IsFolder(name))
    return false;
  const GdalReading reading;
  return GDALIdentifyDriverEx(WithRetries(name).c_str(), GDAL_OF_RASTER, nullptr, nullptr) == nullptr;
}

StackDescription DescribeFolder(const std::string& name, const std::string& variable)
{
  std::vector<Member> members;
  AddMembers(name, variable, members);
  if (members.empty())
    Fail("The folder ", name, " holds no rasters, such as .tif, .vrt, .jp2 or .nc files.");

  StackDescription stack;
  stack.name = name.substr(0, std::max<std::size_t>(1, name.find_last_not_of('/') + 1));
  for (const Member& member : members)
    AppendBands(member, stack);
  Storage storage;
  storage.driver = Storage::FolderDriver;
  storage.bandCount = static_cast<int>(stack.bands.size());
  SelectVariable(stack, variable);
  RequireBandLimit(name, stack.bands.size());
  AdoptGrid(stack);
  stack.storage = std::make_shared<const Storage>(std::move(storage));
  return stack;
}
} // namespace bfast
