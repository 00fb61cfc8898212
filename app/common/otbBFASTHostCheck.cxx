#include "otbBFASTHostCheck.h"

#include "bfast/Error.h"

#include <link.h>

#include <filesystem>

namespace otb::Wrapper
{
void RequireOwnOtb()
{
  std::string other;
  dl_iterate_phdr(
      [](dl_phdr_info* library, std::size_t /*size*/, void* found)
      {
        const std::string name = std::filesystem::path(library->dlpi_name).filename().string();
        if (name.rfind("libOTBApplicationEngine", 0) == 0 && name != BFAST_OTB_LIBRARY)
          *static_cast<std::string*>(found) = library->dlpi_name;
        return 0;
      },
      &other);
  if (!other.empty())
    bfast::Fail("This module was built for " BFAST_OTB_LIBRARY ", but is run by the OTB of ", other,
                ". Build it with that OTB or, in QGIS, give the module's own prefix as the OTB folder.");
}
} // namespace otb::Wrapper
