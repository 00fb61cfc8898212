#pragma once

#include "raster/readers/BlockReader.h"

#include <optional>

namespace bfast
{
/** The layout says how to write a compressed raster so that each block is written once. A block that two regions share
 * would be compressed twice, and its first version would stay in the file. */
struct CompressedLayout
{
  /** Creation options to add, as KEY=VALUE. */
  std::vector<std::string> options;
  /** The regions are counted from the raster's own corner. */
  std::vector<Area> regions;
};

/** Returns nothing unless the creation options ask for compression. Regions have about `mostPixels`, and follow the
 * input's `unit` where they can. */
std::optional<CompressedLayout> LayOutCompressed(const std::vector<std::string>& creationOptions, int width, int height,
                                                 const Tiling& unit, std::ptrdiff_t mostPixels);
} // namespace bfast
