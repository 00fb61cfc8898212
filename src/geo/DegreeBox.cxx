#include "geo/DegreeBox.h"

#include <algorithm>
#include <cmath>

namespace bfast
{
namespace
{
DegreeBox Unite(const DegreeBox& first, const DegreeBox& second)
{
  return {std::min(first.west, second.west), std::min(first.south, second.south), std::max(first.east, second.east),
          std::max(first.north, second.north)};
}

/** Returns the box with its middle between 180 degrees west and east. */
DegreeBox Turned(const DegreeBox& box)
{
  const double shift = 360 * std::round((box.west + box.east) / 720);
  return {box.west - shift, box.south, box.east - shift, box.north};
}
} // namespace

DegreeBox DegreeBox::Around(Points points, const std::string& crs, Projections& projections)
{
  points.Apply(projections.Between(crs, SRS_WKT_WGS84_LAT_LONG));
  std::optional<DegreeBox> box;
  double last = 0;
  for (std::size_t i = 0; i < points.x.size(); ++i)
    if (std::isfinite(points.x[i]) && std::isfinite(points.y[i]))
    {
      last += std::remainder(points.x[i] - last, 360);
      const DegreeBox point{last, points.y[i], last, points.y[i]};
      box = Unite(box.value_or(point), point);
    }
  return box ? Turned(*box) : DegreeBox();
}

DegreeBox DegreeBox::Around(const Grid& grid, Projections& projections)
{
  Points points = Points::Over(grid.Extent());
  points.Apply(grid.transform);
  const DegreeBox box = Around(std::move(points), grid.crs, projections);
  // Each step between points is taken the shorter way round the Earth. In a grid of half the Earth or more, that is
  // wrong for the step from the end of one row to the start of the next, so such a grid gets all longitudes.
  return box.east - box.west < 180 ? box : DegreeBox{-180, box.south, 180, box.north};
}

DegreeBox DegreeBox::OfItem(const std::array<double, 4>& edges)
{
  const auto [west, south, east, north] = edges;
  if (!(south <= north) || !std::isfinite(west + east))
    return {};
  // A box of nearly all longitudes is that of a scene whose corners lie on both sides.
  return east - west > 180 ? DegreeBox{-180, south, 180, north}
                           : Turned({west, south, east + (east < west ? 360 : 0), north});
}

double DegreeBox::Overlap(const DegreeBox& other, double margin) const
{
  const auto shared = [margin](double first, double last, double otherFirst, double otherLast)
  { return std::max(0.0, std::min(last, otherLast + margin) - std::max(first, otherFirst - margin)); };
  double width = 0;
  for (const double turn : {-360.0, 0.0, 360.0})
    width += shared(west, east, other.west + turn, other.east + turn);
  return width * shared(south, north, other.south, other.north);
}

std::vector<std::array<double, 4>> GroupForSearch(const std::vector<DegreeBox>& boxes)
{
  constexpr std::size_t MostGroups = 32;
  std::map<std::pair<double, double>, DegreeBox> groups;
  for (int side = 1; side == 1 || groups.size() > MostGroups; side *= 2)
  {
    groups.clear();
    for (const DegreeBox& box : boxes)
    {
      DegreeBox& group =
          groups.try_emplace({std::floor(box.west / side), std::floor(box.south / side)}, box).first->second;
      group = Unite(group, box);
    }
  }
  // Some servers refuse a box without an area, as that of a point is.
  constexpr double Margin = 1e-4;
  std::vector<std::array<double, 4>> edges;
  for (const auto& [cell, box] : groups)
    for (const double turn : {0.0, -360.0, 360.0})
      if (const double west = std::max(-180.0, box.west - Margin + turn),
          east = std::min(180.0, box.east + Margin + turn);
          west < east)
        edges.push_back({west, std::max(-90.0, box.south - Margin), east, std::min(90.0, box.north + Margin)});
  return edges;
}

void JoinAcross180(OGRPolygon& polygon, double turn)
{
  OGREnvelope box;
  polygon.getEnvelope(&box);
  // A polygon that does go round the Earth reaches 180 degrees exactly, or spans many latitudes.
  const bool isBand = box.MinX <= -turn / 2 && box.MaxX >= turn / 2;
  if (turn <= 0 || box.MaxX - box.MinX < 0.75 * turn || isBand || box.MaxY - box.MinY > turn / 12)
    return;
  const OGRLinearRing& outer = *polygon.getExteriorRing();
  bool jumps = false;
  for (int i = 1; i < outer.getNumPoints(); ++i)
    jumps = jumps || std::abs(outer.getX(i) - outer.getX(i - 1)) > 0.75 * turn;
  for (OGRLinearRing* ring : polygon)
    for (int i = 0; jumps && i < ring->getNumPoints(); ++i)
      ring->setPoint(i, ring->getX(i) + (ring->getX(i) < 0 ? turn : 0), ring->getY(i));
}
} // namespace bfast
