#include "scenes/Scene.h"

#include "bfast/Error.h"
#include "raster/Truncation.h"
#include "raster/files/Archives.h"

#include <algorithm>
#include <cmath>

namespace bfast::scenes
{
namespace
{
/** Places that differ by less than this share of a pixel count as the same. */
constexpr double PlaceSlack = 1e-3;

void RequireMakersType(const Plane& plane, GDALDataType type)
{
  const bool isInteger = GDALDataTypeIsFloating(type) == 0;
  const bool isRadar = plane.IsReal() && plane.holds != Plane::Holds::Index;
  if (isInteger == isRadar || GDALDataTypeIsComplex(type) != 0 ||
      (!plane.IsMask() && GDALGetDataTypeSizeBits(type) < 16))
    Fail(ShowPath(plane.file), " holds ", GDALGetDataTypeName(type), " values, not its maker's ",
         isRadar ? "reals" : "integers", ", so their meaning is unknown.");
}

StoredPlane LookAt(const Plane& plane, const std::function<void(GDALDataset&, const StoredPlane&)>& alsoLook = {})
{
  const GdalReading reading;
  const std::string name = ShowPath(plane.file);
  const GDALDatasetUniquePtr raster = OpenRaster(plane.file, -1, Sidecars::Skip);
  if (raster->GetRasterCount() < plane.band)
    Fail(name, " has no band ", plane.band, '.');
  Storage storage;
  storage.driver = DriverOf(*raster);
  CheckStoredFile(*raster, {plane.file}, storage);

  StoredPlane stored{plane, Grid::Of(*raster, name)};
  if (const auto& transform = stored.grid.transform;
      transform[2] != 0 || transform[4] != 0 || transform[1] <= 0 || transform[5] >= 0)
    Fail(name, " is not north up, as its maker's are.");
  if (alsoLook)
    alsoLook(*raster, stored);
  GDALRasterBand& band = *raster->GetRasterBand(plane.band);
  band.GetBlockSize(&stored.blockWidth, &stored.blockHeight);
  const GDALDataType type = band.GetRasterDataType();
  RequireMakersType(plane, type);
  reading.RequireSoundServer(name);
  stored.isSigned = GDALDataTypeIsSigned(type) != 0;
  if (storage.largestTiffBlock && raster->GetRasterCount() == 1 && GdalTypeOf(SampleTypeOf(type)) == type)
    stored.plainType = SampleTypeOf(type);
  const bool isReflectance = plane.holds == Plane::Holds::Reflectance;
  if (isReflectance && stored.isSigned)
    stored.highest = std::min<std::uint16_t>(stored.highest, INT16_MAX);
  // A clipped copy may have a fill of its own. That of a mask is often 0, which also means clear.
  int hasFill = 0;
  const double fill = NoDataOf(band, hasFill);
  stored.declaredFill = hasFill != 0 ? static_cast<float>(fill) : NAN;
  if (isReflectance && hasFill != 0 && fill >= stored.lowest && fill <= stored.highest)
    stored.fill = static_cast<std::uint16_t>(fill);
  return stored;
}

double PixelOf(const StoredPlane& plane)
{
  return -plane.grid.transform[5];
}

const StoredPlane& ChooseBase(const std::vector<StoredPlane>& bands, std::optional<double> pixelSize)
{
  const auto rank = [&](const StoredPlane& plane)
  { return PixelOf(plane) > pixelSize.value_or(INFINITY) * (1 + PlaceSlack) ? -PixelOf(plane) : PixelOf(plane); };
  return *std::max_element(bands.begin(), bands.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
}

/** The pixels of one must be whole pixels of the other. Bands of different pixels that were cut to an area may differ
 * by one of the larger at each edge. Returns the pixels of the grid that the plane covers. */
Area Nest(StoredPlane& plane, const Grid& grid, const std::string& baseFile)
{
  const double ratio = PixelOf(plane) / -grid.transform[5];
  plane.coarser = std::max(1, static_cast<int>(std::lround(ratio)));
  plane.finer = std::max(1, static_cast<int>(std::lround(1 / ratio)));
  const auto nest = [&](int origin, int step, int length, int gridLength, int& shift)
  {
    const auto& own = plane.grid.transform;
    const double apart = (grid.transform[origin] - own[origin]) / grid.transform[step] * plane.finer;
    shift = static_cast<int>(std::lround(std::clamp(apart, -1e6, 1e6)));
    const int beyond = length * plane.coarser - shift - gridLength * plane.finer;
    const int slack = plane.coarser * plane.finer > 1 ? plane.coarser * plane.finer : 0;
    const bool liesOnGrid =
        std::abs(apart - shift) < PlaceSlack * plane.finer &&
        std::abs(own[step] * plane.finer / plane.coarser / grid.transform[step] - 1) * gridLength < 0.1;
    if (!liesOnGrid || (plane.IsReal() && slack > 0) ||
        (!baseFile.empty() && std::max(std::abs(shift), std::abs(beyond)) > slack))
      Fail(ShowPath(plane.file), " does not cover the same ground, in whole pixels, as ",
           baseFile.empty() ? "the other bands" : ShowPath(baseFile), '.');
    const int first = (std::max(0, -shift) + plane.finer - 1) / plane.finer;
    return std::pair(first, std::min(gridLength, (length * plane.coarser - shift) / plane.finer) - first);
  };
  const auto [x, width] = nest(0, 1, plane.grid.width, grid.width, plane.left);
  const auto [y, height] = nest(3, 5, plane.grid.height, grid.height, plane.top);
  return {x, y, width, height};
}

/** Gives the scene the pixels of the base that all of its planes cover. */
void LayGrid(Scene& scene, const StoredPlane& base)
{
  Area common = base.grid.Extent();
  for (std::vector<StoredPlane>* planes : {&scene.bands, &scene.masks})
    for (StoredPlane& plane : *planes)
      common = common.Intersect(Nest(plane, base.grid, base.file));
  if (IsEmpty(common))
    Fail("Its bands have no pixel in common.");
  scene.grid = {common.width, common.height, base.grid.transform};
  scene.grid.transform[0] += common.x * base.grid.transform[1];
  scene.grid.transform[3] += common.y * base.grid.transform[5];
  for (std::vector<StoredPlane>* planes : {&scene.bands, &scene.masks})
    for (StoredPlane& plane : *planes)
      Nest(plane, scene.grid, "");
}

void ChooseCells(Scene& scene)
{
  for (const StoredPlane& plane : scene.bands)
  {
    scene.cellWidth = std::max(scene.cellWidth, plane.blockWidth * plane.coarser / plane.finer);
    scene.cellHeight = std::max(scene.cellHeight, plane.blockHeight * plane.coarser / plane.finer);
  }
  constexpr int LeastSide = 256;
  scene.cellWidth *= std::max(1, LeastSide / scene.cellWidth);
  scene.cellHeight *= std::max(1, LeastSide * LeastSide / scene.cellWidth / scene.cellHeight);
}
} // namespace

std::string KnownSystems::Of(GDALDataset& raster, const StoredPlane& plane, const std::string& stated)
{
  if (stated.empty())
    return Grid::WithCrsOf(raster, ShowPath(plane.file)).crs;
  const std::lock_guard lock(m_Mutex);
  std::string& crs = m_Systems[{stated, plane.grid.transform}];
  if (crs.empty())
    crs = Grid::WithCrsOf(raster, ShowPath(plane.file)).crs;
  return crs;
}

Scene Scene::Survey(const std::string& name, const Recipe& recipe, std::optional<double> pixelSize, double buffer,
                    KnownSystems& systems)
{
  Scene scene{name};
  std::string crs;
  const auto findCrs = [&](GDALDataset& raster, const StoredPlane& plane)
  { crs = crs.empty() ? systems.Of(raster, plane, recipe.statedCrs) : crs; };
  for (const Plane& plane : recipe.bands)
    scene.bands.push_back(LookAt(plane, findCrs));
  for (const Plane& plane : recipe.masks)
    scene.masks.push_back(LookAt(plane));
  scene.witnesses = recipe.witnesses;
  scene.hasClasses = recipe.hasClasses;

  LayGrid(scene, StoredPlane(ChooseBase(scene.bands, pixelSize)));
  scene.grid.crs = crs;
  ChooseCells(scene);
  // Round-off must not take a pixel off a buffer of whole pixels.
  scene.bufferPixels = buffer > 0 ? buffer / scene.grid.PixelMetres() + 1e-6 : 0;
  if (scene.bufferPixels >= UINT8_MAX)
    Fail("buffer is over ", UINT8_MAX - 1, " of its pixels.");
  return scene;
}

StoredPlane Scene::LookAtFurther(const Plane& plane) const
{
  StoredPlane stored = LookAt(plane);
  if (Nest(stored, grid, "").PixelCount() != grid.Extent().PixelCount())
    Fail(ShowPath(plane.file), " covers only a part of the other bands.");
  return stored;
}

void Scene::NarrowTo(const Area& needed, const Grid& stack, Projections& projections)
{
  const Area under = projections.Carry(Points::Over(needed), stack, grid).Bounds();
  // Between the points an edge bulges, and a mean takes the pixels around it.
  const int margin =
      placement.shift ? 0 : 8 + 2 * static_cast<int>(placement.ratio) + std::max(under.width, under.height) / 100;
  // A large window saves little, and its points lie too far apart to be sure of.
  placement.window = placement.shift || placement.ratio * std::max(needed.width, needed.height) < 4096
                         ? grid.Extent().Intersect(WithMargin(under, margin))
                         : grid.Extent();
}

void Scene::DropOffset()
{
  for (StoredPlane& band : bands)
  {
    const Plane plain = Plane::Reflectance(band.file, band.scale, 0, Plane::Fill::Zero);
    band.zero = plain.zero;
    band.lowest = plain.lowest;
    band.highest = std::min(band.highest, plain.highest);
  }
}

bool Scene::Suits(const Recipe& recipe, double pixelSize) const
{
  const auto isSame = [](const Plane& a, const Plane& b) { return a.file == b.file; };
  return std::equal(bands.begin(), bands.end(), recipe.bands.begin(), isSame) &&
         std::equal(masks.begin(), masks.end(), recipe.masks.begin(), recipe.masks.end(), isSame) &&
         PixelOf(ChooseBase(bands, pixelSize)) == -grid.transform[5];
}

void Scene::PlaceOn(const Grid& stack, Projections& projections)
{
  const bool isProjected = projections.Between(grid.crs, stack.crs) != nullptr;
  Area& footprint = placement.footprint = projections.Carry(Points::Over(grid.Extent()), grid, stack).Bounds();
  // Between the points, an edge bulges a little.
  const int margin = isProjected && !IsEmpty(footprint) ? 2 : 0;
  footprint = stack.Extent().Intersect(WithMargin(footprint, margin));
  if (IsEmpty(footprint))
    return;
  const Points there = Points::Over(footprint);
  const Points back = projections.Carry(there, stack, grid);
  // Far from its zone, a projection may put a scene anywhere.
  if (IsEmpty(back.Bounds().Intersect(grid.Extent())))
  {
    footprint = {};
    return;
  }

  const std::array shift{std::round(back.x[0] - there.x[0]), std::round(back.y[0] - there.y[0])};
  bool isShifted = true;
  for (std::size_t i = 0; i < back.x.size(); ++i)
    isShifted =
        isShifted && std::hypot(back.x[i] - there.x[i] - shift[0], back.y[i] - there.y[i] - shift[1]) < PlaceSlack;
  placement.shift =
      isShifted ? std::optional(std::array{static_cast<int>(shift[0]), static_cast<int>(shift[1])}) : std::nullopt;

  // At the scene's centre, so that it does not depend on the stack's extent.
  const Points centre = projections.Carry({{grid.width / 2.0}, {grid.height / 2.0}}, grid, stack);
  const double x = centre.x[0];
  const double y = centre.y[0];
  const Points corners = projections.Carry({{x, x + 1, x}, {y, y, y + 1}}, stack, grid);
  const auto side = [&](int i) { return std::hypot(corners.x[i] - corners.x[0], corners.y[i] - corners.y[0]); };
  placement.ratio = std::max(side(1), side(2));
  constexpr double MostRatio = 1024;
  if (!(placement.ratio <= MostRatio))
    Fail("The stack's pixels are over ", MostRatio, " times as wide as those of ", name, ". Give a finer grid.");
}
} // namespace bfast::scenes
