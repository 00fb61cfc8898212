#include "geo/Grid.h"

#include "bfast/Error.h"
#include "raster/Place.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace bfast
{
Grid Grid::Of(GDALDataset& raster, const std::string& name)
{
  Grid grid{raster.GetRasterXSize(), raster.GetRasterYSize()};
  if (std::array<double, 6> inverse{}; raster.GetGeoTransform(grid.transform.data()) != CE_None ||
                                       GDALInvGeoTransform(grid.transform.data(), inverse.data()) == 0)
    Fail(name, " does not say where its pixels lie.");
  return grid;
}

Grid Grid::WithCrsOf(GDALDataset& raster, const std::string& name)
{
  Grid grid = Of(raster, name);
  grid.crs = Place::Of(raster).crs;
  if (grid.crs.empty())
    Fail(name, " has no coordinate system.");
  return grid;
}

std::array<double, 6> Grid::Inverse() const
{
  std::array<double, 6> forward = transform;
  std::array<double, 6> inverse{};
  if (GDALInvGeoTransform(forward.data(), inverse.data()) == 0)
    Fail("A grid's pixels have no size.");
  return inverse;
}

double Grid::PixelMetres() const
{
  const OGRSpatialReference reference = ReferenceOf(crs);
  return std::hypot(transform[2], transform[5]) * (reference.IsGeographic() != 0
                                                       ? reference.GetAngularUnits() * reference.GetSemiMajor()
                                                       : reference.GetLinearUnits());
}

Area Unite(const Area& first, const Area& second)
{
  if (IsEmpty(first) || IsEmpty(second))
    return IsEmpty(first) ? second : first;
  const int x = std::min(first.x, second.x);
  const int y = std::min(first.y, second.y);
  return {x, y, std::max(first.x + first.width, second.x + second.width) - x,
          std::max(first.y + first.height, second.y + second.height) - y};
}

std::vector<Area> CutIntoStrips(const Area& area, const Grid& grid, int blockRows, std::ptrdiff_t mostPixels)
{
  // A strip of this size is still in the cache when it is used, and yet worth sharing among threads.
  constexpr std::ptrdiff_t PreferredPixels = 1 << 20;
  if (IsEmpty(area))
    return {};
  const Tiling strip = ChooseTiling(area.width, grid.height, area.width, blockRows, PreferredPixels, mostPixels);
  return CutByGrid(area, grid.width, strip.height);
}

OGRSpatialReference ReferenceOf(const std::string& crs)
{
  OGRSpatialReference reference(crs.c_str());
  reference.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return reference;
}

Points Points::Over(const Area& area)
{
  constexpr int Steps = 16;
  Points points;
  for (int row = 0; row <= Steps; ++row)
    for (int column = 0; column <= Steps; ++column)
    {
      points.x.push_back(area.x + area.width * (1.0 * column / Steps));
      points.y.push_back(area.y + area.height * (1.0 * row / Steps));
    }
  return points;
}

Area Points::Bounds() const
{
  const auto span = [](const std::vector<double>& values)
  {
    // Round-off must not add a pixel.
    constexpr double Slack = 1e-5;
    constexpr double Far = 1 << 29;
    double least = Far;
    double most = -Far;
    for (const double value : values)
    {
      least = std::fmin(least, std::clamp(value, -Far, Far));
      most = std::fmax(most, std::clamp(value, -Far, Far));
    }
    const int first = static_cast<int>(std::floor(least + Slack));
    return std::pair(first, std::max(0, static_cast<int>(std::ceil(most - Slack)) - first));
  };
  const auto [left, width] = span(x);
  const auto [top, height] = span(y);
  return {left, top, width, height};
}

void Points::Apply(const std::array<double, 6>& transform)
{
  for (std::size_t i = 0; i < x.size(); ++i)
    std::tie(x[i], y[i]) = std::pair(transform[0] + x[i] * transform[1] + y[i] * transform[2],
                                     transform[3] + x[i] * transform[4] + y[i] * transform[5]);
}

void Points::Apply(OGRCoordinateTransformation* way)
{
  if (way == nullptr)
    return;
  std::vector<int> succeeded(x.size());
  way->Transform(static_cast<int>(succeeded.size()), x.data(), y.data(), nullptr, succeeded.data());
  for (std::size_t i = 0; i < succeeded.size(); ++i)
    if (succeeded[i] == 0)
      x[i] = y[i] = NAN;
}

const std::string& Projections::Canonical(const std::string& crs)
{
  auto known = m_Canonical.find(crs);
  if (known == m_Canonical.end())
  {
    const auto same = std::find_if(m_Canonical.begin(), m_Canonical.end(),
                                   [&](const auto& other) { return IsSameCrs(other.second, crs); });
    known = m_Canonical.emplace(crs, same != m_Canonical.end() ? same->second : crs).first;
  }
  return m_Canonical.find(known->second)->first;
}

OGRCoordinateTransformation* Projections::Between(const std::string& from, const std::string& to)
{
  const std::pair key(&Canonical(from), &Canonical(to));
  if (key.first == key.second)
    return nullptr;
  std::unique_ptr<OGRCoordinateTransformation>& way = m_Ways[key];
  if (!way)
  {
    const GdalErrors errors;
    const OGRSpatialReference source = ReferenceOf(from);
    const OGRSpatialReference target = ReferenceOf(to);
    way.reset(OGRCreateCoordinateTransformation(&source, &target));
    if (!way)
      Fail("There is no way from the coordinate system ", source.GetName(), " to ", target.GetName(), '.');
    way->SetEmitErrors(false);
  }
  return way.get();
}

Points Projections::Carry(Points points, const Grid& from, const Grid& to)
{
  points.Apply(from.transform);
  points.Apply(Between(from.crs, to.crs));
  points.Apply(to.Inverse());
  return points;
}
} // namespace bfast
