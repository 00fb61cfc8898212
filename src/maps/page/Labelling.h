#pragma once

#include "maps/page/LabelTask.h"
#include "maps/page/StackAccess.h"

namespace bfast::maps
{
/** With more points, a page would be too large for a browser. */
constexpr int MostPointsOnPage = 5000;

struct LabellingPage
{
  std::string html;
  std::vector<std::string> warnings;
};

/** Makes the page on which a sample of the map is labelled, from a stack on any grid.
 * Throws Error if the stack shows none of the points. */
LabellingPage MakeLabellingPage(const Sample& sample, const ClassMap& map, const LabelTask& task,
                                const StackAccess& stack);
} // namespace bfast::maps
