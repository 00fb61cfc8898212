#pragma once

#include "geo/AreaOfInterest.h"
#include "scenes/Scene.h"

namespace bfast::scenes
{
/** Around the area or, if that is null, all scenes: in their commonest CRS and alignment and, unless a size is given,
 * with the pixels of the finest. Ties go to the earliest scene. */
Grid ChooseGrid(const std::vector<const Scene*>& scenes, AreaOfInterest* area, std::optional<double> pixelSize,
                Projections& projections);
} // namespace bfast::scenes
