#include "maps/page/Names.h"

#include "raster/Gdal.h"

namespace bfast::maps
{
bool IsPageName(const std::string& path)
{
  return ExtensionOf(path) == ".html" || ExtensionOf(path) == ".htm";
}

std::string ShortNameOf(const std::string& name)
{
  if (IsVrtText(name))
    return "a VRT";
  // The query of an address may hold a secret.
  std::string path = name.substr(0, name.find('?'));
  path.erase(path.find_last_not_of('/') + 1);
  return path.substr(path.find_last_of('/') + 1);
}
} // namespace bfast::maps
