#pragma once

#include "geo/AreaOfInterest.h"
#include "scenes/Scene.h"
#include "scenes/products/Discovery.h"

namespace bfast::scenes
{
struct StackRequest
{
  std::vector<std::string> inputs;
  Index index = AllIndices()[0];
  std::optional<std::string> reference, area;
  std::optional<double> resolution;
  std::optional<Date> from, to;
  /** The output is named so that it is not taken for a stray file among the inputs. */
  std::optional<std::string> output;
  int threads = 1;
};

struct Day
{
  Date date;
  std::vector<Scene> scenes;
};

/** This is all that is known of a stack of scenes before a pixel is read. */
struct SceneStack
{
  std::int64_t CountPixels(const Area& area) const { return mask ? mask->Count(area) : area.PixelCount(); }

  Index index;
  Grid grid{};
  std::optional<AreaMask> mask{};
  std::vector<Day> days{};
  /** These are all files on the disk that the stack is made of. */
  std::vector<std::string> files{};
  bool isRemote = false;
};

/** Finds the products, looks at their files and settles the grid. Throws Error with all faults, or if nothing is left;
 * `findings` then still has what there is to warn of. */
SceneStack GatherScenes(const StackRequest& request, Findings& findings);

/** Requests to a server mostly wait, so more run at once than there are cores. */
constexpr int LeastRemoteThreads = 8;
} // namespace bfast::scenes
