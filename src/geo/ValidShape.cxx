#include "geo/ValidShape.h"

#include "geo/VectorFile.h"

namespace bfast
{
namespace
{
void AddPolygons(const OGRGeometryUniquePtr& geometry, OGRMultiPolygon& polygons)
{
  const auto add = [&](const OGRGeometry& part)
  {
    if (part.getDimension() == 2)
      polygons.addGeometry(&part);
  };
  if (geometry)
    VisitParts(*geometry, add);
}
} // namespace

std::unique_ptr<OGRMultiPolygon> MakeValidShape(OGRMultiPolygon drawn)
{
  const GdalErrors quiet;
  drawn.flattenTo2D();
  drawn.closeRings();
  if (drawn.IsValid() != 0)
    return std::unique_ptr<OGRMultiPolygon>(drawn.clone());

  // By the default method, land that a walked boundary goes round twice would be left out.
  const std::array<const char*, 2> options{"METHOD=STRUCTURE", nullptr};
  OGRMultiPolygon mended;
  for (OGRPolygon* polygon : drawn)
  {
    // GEOS refuses the whole polygon for a hole that is only a stroke.
    for (int ring = polygon->getNumInteriorRings(); ring > 0; --ring)
      if (polygon->getInteriorRing(ring - 1)->getNumPoints() < 4)
        polygon->removeRing(ring);
    AddPolygons(OGRGeometryUniquePtr(polygon->MakeValid(options.data())), mended);
  }
  auto united = std::make_unique<OGRMultiPolygon>();
  if (mended.IsEmpty() == 0)
    AddPolygons(OGRGeometryUniquePtr(mended.UnionCascaded()), *united);
  return united;
}
} // namespace bfast
