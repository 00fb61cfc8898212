#include "geo/Ground.h"

#include "bfast/Error.h"
#include "geo/DegreeBox.h"
#include "raster/Gdal.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bfast
{
namespace
{
constexpr double SquareMetresAHectare = 1e4;
/** In the projection that keeps areas, the equator has this length, and the poles lie this far from it. */
constexpr double Equator = 2 * M_PI * SRS_WGS84_SEMIMAJOR, Pole = 6363885.33;

const std::string& EqualAreaCrs()
{
  static const std::string crs = []
  {
    OGRSpatialReference reference;
    reference.SetWellKnownGeogCS("WGS84");
    reference.SetCEA(0, 0, 0, 0);
    char* text = nullptr;
    reference.exportToWkt(&text);
    return TakeString(text);
  }();
  return crs;
}

/** That projection stretches parallels by this factor, and shortens meridians by as much. */
double StretchAt(double y)
{
  return 1 / std::sqrt(std::max(1e-9, 1 - y * y / (Pole * Pole)));
}

/** Moves each x by whole turns to lie nearest the one before, so that nothing is torn at 180 degrees. */
void Unwrap(Points& points, double turn, double before)
{
  for (double& x : points.x)
    if (turn > 0 && std::isfinite(x))
      before = x -= turn * std::round((x - before) / turn);
}

double HectaresOfRing(Points projected)
{
  Unwrap(projected, Equator, 0);
  return std::abs(SignedArea(projected)) / SquareMetresAHectare;
}

OGREnvelope EnvelopeOf(const Points& points)
{
  OGREnvelope box;
  for (std::size_t i = 0; i < points.x.size(); ++i)
    if (std::isfinite(points.x[i]))
      box.Merge(points.x[i], points.y[i]);
  return box;
}

Points MiddleOf(const Grid& grid)
{
  Points middle{{grid.width / 2.0}, {grid.height / 2.0}};
  middle.Apply(grid.transform);
  return middle;
}

/** Returns every `step`th position below `count`, and the last. There are at least two. */
std::vector<int> EveryStep(int count, int step)
{
  std::vector<int> positions;
  for (int position = 0; position == 0 || position < count - 1; position += step)
    positions.push_back(position);
  positions.push_back(count - 1);
  return positions;
}

/** Returns which of those positions is the last before this one, and how far it is from there to the next. */
std::pair<std::size_t, double> FindBetween(const std::vector<int>& positions, int step, int position)
{
  const std::size_t before = std::min<std::size_t>(position / step, positions.size() - 2);
  return {before, 1.0 * (position - positions[before]) / std::max(1, positions[before + 1] - positions[before])};
}
} // namespace

const Grid& RequirePlace(const Grid& grid, const std::string& name)
{
  if (!grid.IsPlaced() || grid.crs.empty())
    Fail(name, " has no grid in a coordinate system, so its hectares are unknown. Give it one with gdal_edit.py, or "
               "if it has control points or a sensor model, with gdalwarp -r near.");
  return grid;
}

double FullTurnOf(const std::string& crs)
{
  const OGRSpatialReference reference = ReferenceOf(crs);
  return reference.IsGeographic() != 0 ? std::round(2 * M_PI / reference.GetAngularUnits() * 1e6) / 1e6 : 0;
}

void RefuseAsNoDegrees(const std::string& shown)
{
  Fail(shown, " says that it is in degrees, but has numbers that are none. Its coordinate system is wrong, or latitude "
              "and longitude are swapped.");
}

OGRPolygon PolygonOf(const Points& ring)
{
  OGRLinearRing outer;
  outer.setPoints(static_cast<int>(ring.x.size()), ring.x.data(), ring.y.data());
  outer.closeRings();
  OGRPolygon polygon;
  polygon.addRing(&outer);
  return polygon;
}

double SignedArea(const Points& ring)
{
  double twice = 0;
  for (std::size_t i = 1; i < ring.x.size(); ++i)
    twice += (ring.x[i - 1] - ring.x[i]) * ((ring.y[i - 1] - ring.y[0]) + (ring.y[i] - ring.y[0]));
  return twice / 2;
}

// Over 50 km, interpolation errs by about a hundred-thousandth.
PixelSizes::PixelSizes(const Grid& grid)
  : m_Step(static_cast<int>(std::clamp(50e3 / grid.PixelMetres(), 1.0, 1e6))), m_Columns(EveryStep(grid.width, m_Step)),
    m_Rows(EveryStep(grid.height, m_Step)), m_EvenWidth(grid.width)
{
  const GdalErrors quiet;
  Projections projections;
  OGRCoordinateTransformation* toGround = projections.Between(grid.crs, EqualAreaCrs());
  const auto project = [&](double x, double y)
  {
    Points corners{{x, x + 1, x + 1, x, x}, {y, y, y + 1, y + 1, y}};
    corners.Apply(grid.transform);
    corners.Apply(toGround);
    Unwrap(corners, Equator, 0);
    return corners;
  };
  for (const int row : m_Rows)
    for (const int column : m_Columns)
      m_Hectares.push_back(HectaresOfRing(project(column, row)));
  // The corners of a world map may lie off the Earth. They take the size of the last place before them that does not.
  const auto known = std::find_if(m_Hectares.begin(), m_Hectares.end(), [](double size) { return size > 0; });
  if (known == m_Hectares.end())
    Fail("The pixels lie nowhere on Earth in their coordinate system, ", ReferenceOf(grid.crs).GetName(), '.');
  double last = *known;
  for (double& size : m_Hectares)
    last = size = size > 0 ? size : last;

  // Over the even width, the size may change by a thousandth to each side of the middle. The steepest change decides.
  for (std::size_t i = 1; i < m_Hectares.size(); ++i)
    if (const std::size_t column = i % m_Columns.size(); column > 0 && m_Hectares[i] != m_Hectares[i - 1])
    {
      const double even =
          2e-3 * (m_Columns[column] - m_Columns[column - 1]) / std::abs(m_Hectares[i] / m_Hectares[i - 1] - 1);
      m_EvenWidth = static_cast<int>(std::clamp<double>(even, 1, m_EvenWidth));
    }

  const Points middle = project(std::floor(grid.width / 2.0), std::floor(grid.height / 2.0));
  const double stretch = StretchAt(middle.y[0]);
  for (const std::size_t side : {0, 1})
  {
    const double metres =
        std::hypot((middle.x[side + 1] - middle.x[side]) / stretch, (middle.y[side + 1] - middle.y[side]) * stretch);
    m_Metres.at(side) = metres > 0 ? metres : grid.PixelMetres();
  }
}

void PixelSizes::Hectares(int x, int y, int count, double* hectares) const
{
  const auto [row, downwards] = FindBetween(m_Rows, m_Step, y);
  const double* above = &m_Hectares[row * m_Columns.size()];
  const double* below = above + m_Columns.size();
  for (const int end = x + count; x < end;)
  {
    const std::size_t column = FindBetween(m_Columns, m_Step, x).first;
    const int first = m_Columns[column];
    const double left = above[column] + downwards * (below[column] - above[column]);
    const double right = above[column + 1] + downwards * (below[column + 1] - above[column + 1]);
    const double slope = (right - left) / std::max(1, m_Columns[column + 1] - first);
    for (const int stop = column + 2 < m_Columns.size() ? std::min(end, m_Columns[column + 1]) : end; x < stop; ++x)
      *hectares++ = left + slope * (x - first);
  }
}

double PixelSizes::HectaresAt(int x, int y) const
{
  double hectares = 0;
  Hectares(x, y, 1, &hectares);
  return hectares;
}

Placement::Placement(std::string crs, Grid grid)
  : m_Crs(std::move(crs)), m_Grid(std::move(grid)), m_ToGrid(m_Projections.Between(m_Crs, m_Grid.crs)),
    m_ToGround(m_Projections.Between(m_Crs, EqualAreaCrs())), m_Turn(FullTurnOf(m_Crs)),
    m_GridTurn(FullTurnOf(m_Grid.crs))
{
  // A straight side is curved in another CRS, by a few centimetres in a kilometre.
  m_LongestSide = m_Turn > 0 ? 1000 * m_Turn / Equator : 1000 / ReferenceOf(m_Crs).GetLinearUnits();

  const GdalErrors quiet;
  Points spread = Points::Over(m_Grid.Extent());
  spread.Apply(m_Grid.transform);
  spread.Apply(m_Projections.Between(m_Grid.crs, EqualAreaCrs()));
  Unwrap(spread, Equator, 0);
  const OGREnvelope box = EnvelopeOf(spread);
  const double margin = std::hypot(box.MaxX - box.MinX, box.MaxY - box.MinY) / 8;
  m_Surroundings.Merge(box.MinX - margin, box.MinY - margin);
  m_Surroundings.Merge(box.MaxX + margin, box.MaxY + margin);
}

bool Placement::ExceedsDegrees(const OGRGeometry& shape) const
{
  OGREnvelope box;
  shape.getEnvelope(&box);
  return m_Turn > 0 && !(std::max(-box.MinX, box.MaxX) <= m_Turn && std::max(-box.MinY, box.MaxY) <= m_Turn / 4);
}

/** Returns the rings closed, and with sides short enough to stay straight in another CRS. */
std::vector<Points> Placement::RingsOf(const OGRPolygon& polygon) const
{
  constexpr double MostPieces = 40000;
  std::vector<Points> rings;
  OGRPolygon joined = polygon;
  JoinAcross180(joined, m_Turn);
  for (const OGRLinearRing* ring : joined)
  {
    Points& points = rings.emplace_back();
    const int count = ring->getNumPoints();
    for (int i = 0; i < count; ++i)
    {
      const double across = ring->getX((i + 1) % count) - ring->getX(i);
      const double down = ring->getY((i + 1) % count) - ring->getY(i);
      const auto pieces = static_cast<int>(std::fmin(MostPieces, 1 + std::hypot(across, down) / m_LongestSide));
      for (int piece = 0; piece < pieces; ++piece)
      {
        points.x.push_back(ring->getX(i) + across * piece / pieces);
        points.y.push_back(ring->getY(i) + down * piece / pieces);
      }
    }
    if (count > 0 && ring->get_IsClosed() == 0)
    {
      points.x.push_back(points.x[0]);
      points.y.push_back(points.y[0]);
    }
  }
  return rings;
}

double Placement::Hectares(const OGRPolygon& polygon)
{
  double hectares = 0;
  double sign = 1;
  for (Points& ring : RingsOf(polygon))
  {
    ring.Apply(m_ToGround);
    hectares += std::exchange(sign, -1) * HectaresOfRing(std::move(ring));
  }
  return hectares;
}

OGRPolygon Placement::Circle(const OGRPoint& centre, double hectares)
{
  constexpr int Corners = 64;
  constexpr double Angle = 2 * M_PI / Corners;
  Points middle{{centre.getX()}, {centre.getY()}};
  middle.Apply(m_ToGround);
  const double radius = std::sqrt(2 * hectares * SquareMetresAHectare / (Corners * std::sin(Angle)));
  const double stretch = StretchAt(middle.y[0]);
  Points corners;
  for (int corner = 0; corner < Corners; ++corner)
  {
    corners.x.push_back(middle.x[0] + radius * std::cos(corner * Angle) * stretch);
    corners.y.push_back(middle.y[0] + radius * std::sin(corner * Angle) / stretch);
  }
  corners.Apply(m_Projections.Between(EqualAreaCrs(), m_Crs));
  Unwrap(corners, m_Turn, centre.getX());
  return std::isfinite(SignedArea(corners)) ? PolygonOf(corners) : OGRPolygon();
}

/** A projection may tear a shape from the far side of the Earth right across the grid, so those are not projected. */
bool Placement::IsNear(Points ring)
{
  ring.Apply(m_ToGround);
  Unwrap(ring, Equator, 0);
  const OGREnvelope box = EnvelopeOf(ring);
  const OGREnvelope& near = m_Surroundings;
  const double apart = std::remainder((box.MinX + box.MaxX - near.MinX - near.MaxX) / 2, Equator);
  return box.MinY <= near.MaxY && box.MaxY >= near.MinY &&
         2 * std::abs(apart) <= box.MaxX - box.MinX + near.MaxX - near.MinX;
}

/** A projection fails far from its place, where a large country may well reach. So what lies there is pressed onto a
 * wide frame around the grid, which changes nothing inside the frame. */
void Placement::PressOntoFrame(std::vector<Points>& rings) const
{
  // The margin is 20 degrees, which also allows for the prime meridians of old maps.
  const double margin = m_Turn / 18;
  const auto latitudeOf = [&](double y) { return std::asin(std::clamp(y / Pole, -1.0, 1.0)) / (2 * M_PI) * m_Turn; };
  const double south = latitudeOf(m_Surroundings.MinY) - margin;
  const double north = latitudeOf(m_Surroundings.MaxY) + margin;
  const double reach = (m_Surroundings.MaxX - m_Surroundings.MinX) / 2 / Equator * m_Turn + margin;
  const OGREnvelope box = EnvelopeOf(rings[0]);
  double middle = (m_Surroundings.MinX + m_Surroundings.MaxX) / 2 / Equator * m_Turn;
  middle += m_Turn * std::round(((box.MinX + box.MaxX) / 2 - middle) / m_Turn);
  for (Points& ring : rings)
    for (std::size_t i = 0; i < ring.x.size(); ++i)
    {
      ring.x[i] = 2 * reach < m_Turn ? std::clamp(ring.x[i], middle - reach, middle + reach) : ring.x[i];
      ring.y[i] = std::clamp(ring.y[i], south, north);
    }
}

std::vector<Points> Placement::InPixels(const OGRPolygon& polygon)
{
  std::vector<Points> rings = RingsOf(polygon);
  if (rings.empty() || (m_ToGrid != nullptr && !IsNear(rings[0])))
    return {};
  if (m_ToGrid != nullptr && m_Turn > 0)
    PressOntoFrame(rings);
  double near = MiddleOf(m_Grid).x[0];
  for (Points& ring : rings)
  {
    ring.Apply(m_ToGrid);
    if (ring.x.empty() || !std::isfinite(SignedArea(ring)))
      return {};
    // A grid may count longitudes from 0 to 360. Each ring goes to the turn in which its middle is nearest.
    Unwrap(ring, m_GridTurn, 0);
    const OGREnvelope box = EnvelopeOf(ring);
    const double middle = (box.MinX + box.MaxX) / 2;
    const double shift = m_GridTurn > 0 ? m_GridTurn * std::round((near - middle) / m_GridTurn) : 0;
    near = &ring == rings.data() ? middle + shift : near;
    ring.Apply({shift, 1, 0, 0, 0, 1});
    ring.Apply(m_Grid.Inverse());
  }
  return rings;
}

std::array<double, 2> Placement::InPixels(double x, double y)
{
  Points point{{x}, {y}};
  point.Apply(m_ToGrid);
  Unwrap(point, m_GridTurn, MiddleOf(m_Grid).x[0]);
  point.Apply(m_Grid.Inverse());
  return {point.x[0], point.y[0]};
}

bool Placement::IsOnGrid(double x, double y)
{
  const auto [column, row] = InPixels(x, y);
  return column >= 0 && column <= m_Grid.width && row >= 0 && row <= m_Grid.height;
}
} // namespace bfast
