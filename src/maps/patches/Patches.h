#pragma once

#include "maps/ChangeMap.h"

namespace bfast::maps
{
struct PatchRequest
{
  /** Touching pixels whose dates differ by more days than this are of different patches. */
  double gap = 90;
  double leastHectares = 0;
  /** These are the paths of the vector file and of the map of years. Either may be empty. */
  std::string patches, classes;
  /** If set, it keeps the pixels that earlier patches cover, and each patch also gives its new hectares. */
  GridMask* known = nullptr;
};

struct PatchSummary
{
  std::size_t keptCount = 0, droppedCount = 0;
  double keptHectares = 0, droppedHectares = 0, newHectares = 0;
  HectaresByFinding hectares;
};

/** Writes the map's patches in one pass. The files take their places only when both are whole. Throws Error. */
PatchSummary WritePatches(ChangeMap& map, const PatchRequest& request);
} // namespace bfast::maps
