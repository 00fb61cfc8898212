#include "otb/otbBFASTHost.h"

#include "bfast/Error.h"

#include <cpl_string.h>
#include <link.h>
#include <ogr_srs_api.h>

#include <filesystem>
#include <vector>

namespace otb::Wrapper
{
namespace
{
/** Lists the copies of OTB's application library that the process has loaded. */
std::vector<std::filesystem::path> LoadedCopies()
{
  std::vector<std::filesystem::path> copies;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t /*size*/, void* found)
      {
        if (std::filesystem::path(library->dlpi_name).filename().string().rfind("libOTBApplicationEngine", 0) == 0)
          static_cast<decltype(copies)*>(found)->emplace_back(library->dlpi_name);
        return 0;
      },
      &copies);
  return copies;
}
} // namespace

void RequireOwnOtb()
{
  for (const std::filesystem::path& library : LoadedCopies())
    if (library.filename() != BFAST_OTB_LIBRARY)
      bfast::Fail("This module was built for " BFAST_OTB_LIBRARY ", but is run by the OTB of ", library.string(),
                  ". Build it with that OTB or, in QGIS, give the module's own prefix as the OTB folder.");
}

void UseOtbData()
{
  const auto isUnset = [](const char* name) { return CPLGetConfigOption(name, nullptr) == nullptr; };
  for (const std::filesystem::path& library : LoadedCopies())
  {
    const std::filesystem::path prefix = library.parent_path().parent_path();
    std::error_code fault;
    if (!exists(prefix / "otbenv.profile", fault))
      continue;
    if (isUnset("PROJ_LIB") && isUnset("PROJ_DATA") && exists(prefix / "share/proj/proj.db", fault))
      OSRSetPROJSearchPaths(CPLStringList().AddString((prefix / "share/proj").c_str()).List());
    if (isUnset("GDAL_DATA") && exists(prefix / "share/gdal", fault))
      CPLSetConfigOption("GDAL_DATA", (prefix / "share/gdal").c_str());
  }
}
} // namespace otb::Wrapper
