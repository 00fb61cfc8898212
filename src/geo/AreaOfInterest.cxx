#include "geo/AreaOfInterest.h"

#include "bfast/Error.h"
#include "geo/VectorFile.h"

#include <cmath>

namespace bfast
{
AreaOfInterest::AreaOfInterest(const std::string& file, Projections& projections) : m_Projections(projections)
{
  const VectorFile vector("aoi", file);
  m_Files = vector.Files();
  for (OGRLayer* layer : vector.ChooseLayers("", VectorFile::Shapes::Polygons, "Export the one that is meant."))
  {
    m_Crs = vector.CrsOf(*layer);
    vector.VisitPolygons(*layer, [&](const OGRPolygon& polygon) { m_Polygons.addGeometry(&polygon); });
  }
  if (m_Polygons.IsEmpty() != 0)
    Fail("aoi ", file, " holds no polygons.");

  // A long side is curved in another CRS.
  OGREnvelope box;
  m_Polygons.getEnvelope(&box);
  m_Polygons.segmentize(std::hypot(box.MaxX - box.MinX, box.MaxY - box.MinY) / 256);
}

const OGRMultiPolygon& AreaOfInterest::In(const std::string& crs)
{
  const auto [entry, isNew] = m_ByCrs.try_emplace(m_Projections.Canonical(crs), m_Polygons);
  const GdalErrors quiet;
  if (OGRCoordinateTransformation* way = m_Projections.Between(m_Crs, crs);
      isNew && way != nullptr && entry->second.transform(way) != OGRERR_NONE)
    entry->second.empty();
  return entry->second;
}

bool AreaOfInterest::Meets(const Grid& grid)
{
  // Drawn in a little, as to share an edge is not to meet.
  constexpr double Inset = 0.01;
  OGRLinearRing ring;
  for (const auto& [right, below] :
       {std::pair(false, false), {true, false}, {true, true}, {false, true}, {false, false}})
    ring.addPoint(grid.transform[0] + grid.transform[1] * (right ? grid.width - Inset : Inset),
                  grid.transform[3] + grid.transform[5] * (below ? grid.height - Inset : Inset));
  OGRPolygon outline;
  outline.addRing(&ring);
  const OGRMultiPolygon& polygons = In(grid.crs);
  const GdalErrors errors;
  // Where a faulty polygon leaves it open, the mask decides.
  return std::any_of(polygons.begin(), polygons.end(),
                     [&](const OGRPolygon* polygon) { return polygon->Intersects(&outline) != 0 || errors.Any(); });
}

AreaMask AreaOfInterest::Rasterise(const Grid& grid)
{
  AreaMask mask(grid);
  mask.Add(In(grid.crs));
  return mask;
}
} // namespace bfast
