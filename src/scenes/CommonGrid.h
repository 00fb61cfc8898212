#pragma once

#include "geo/AreaOfInterest.h"
#include "scenes/Scene.h"

namespace bfast::scenes
{
/** Lays a grid around the area or, if that is null, all scenes. It has their commonest CRS and alignment and, unless a
 * size is given, the pixels of the finest. Ties go to the earliest scene. */
Grid ChooseGrid(const std::vector<const Scene*>& scenes, AreaOfInterest* area, std::optional<double> pixelSize,
                Projections& projections);
} // namespace bfast::scenes
