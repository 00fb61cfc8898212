#pragma once

#include <ogr_geometry.h>

namespace bfast
{
/** Returns all that the polygons cover as a valid multipolygon, however they cross themselves and each other. It is
 * empty if they have no area. */
std::unique_ptr<OGRMultiPolygon> MakeValidShape(OGRMultiPolygon drawn);
} // namespace bfast
