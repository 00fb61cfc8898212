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

StoredPlane LookAt(const Plane& plane, bool isReflectance, std::string* crs = nullptr)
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
  if (crs != nullptr)
    *crs = Grid::WithCrsOf(*raster, name).crs;
  GDALRasterBand& band = *raster->GetRasterBand(plane.band);
  band.GetBlockSize(&stored.blockWidth, &stored.blockHeight);
  const GDALDataType type = band.GetRasterDataType();
  if (GDALDataTypeIsFloating(type) != 0 || GDALDataTypeIsComplex(type) != 0 ||
      (isReflectance && GDALGetDataTypeSizeBits(type) < 16))
    Fail(name, " holds ", GDALGetDataTypeName(type), " values, not its maker's integers, so their meaning is unknown.");
  stored.isSigned = GDALDataTypeIsSigned(type) != 0;
  stored.isPlainTiff = storage.largestTiffBlock && raster->GetRasterCount() == 1 && GDALGetDataTypeSizeBits(type) == 16;
  if (isReflectance && stored.isSigned)
    stored.highest = std::min<std::uint16_t>(stored.highest, INT16_MAX);
  // A clipped copy may have a fill of its own. That of a mask is often 0, which also means clear.
  int hasFill = 0;
  if (const double fill = NoDataOf(band, hasFill);
      isReflectance && hasFill != 0 && fill >= stored.lowest && fill <= stored.highest)
    stored.fill = static_cast<std::uint16_t>(fill);
  return stored;
}

double PixelOf(const StoredPlane& plane)
{
  return -plane.grid.transform[5];
}

const StoredPlane& ChooseBase(const std::vector<StoredPlane>& reflectances, std::optional<double> pixelSize)
{
  const auto rank = [&](const StoredPlane& plane)
  { return PixelOf(plane) > pixelSize.value_or(INFINITY) * (1 + PlaceSlack) ? -PixelOf(plane) : PixelOf(plane); };
  return *std::max_element(reflectances.begin(), reflectances.end(),
                           [&](auto& a, auto& b) { return rank(a) < rank(b); });
}

/** The pixels of one must be whole pixels of the other, over the same ground. Cuts the grid to what the plane covers.
 */
void Nest(StoredPlane& plane, const StoredPlane& base, Grid& grid)
{
  const double ratio = PixelOf(plane) / PixelOf(base);
  plane.coarser = std::max(1, static_cast<int>(std::lround(ratio)));
  plane.finer = std::max(1, static_cast<int>(std::lround(1 / ratio)));
  const auto nests = [&](int origin, int step, int length, int baseLength)
  {
    const auto& own = plane.grid.transform;
    const auto& other = base.grid.transform;
    return std::abs((own[origin] - other[origin]) / other[step]) < PlaceSlack &&
           std::abs(own[step] * plane.finer / plane.coarser / other[step] - 1) * baseLength < 0.1 &&
           std::abs(length * plane.coarser - baseLength * plane.finer) < plane.coarser * plane.finer;
  };
  if (!nests(0, 1, plane.grid.width, base.grid.width) || !nests(3, 5, plane.grid.height, base.grid.height))
    Fail(ShowPath(plane.file), " does not cover the same ground, in whole pixels, as ", ShowPath(base.file), '.');
  grid.width = std::min(grid.width, plane.grid.width * plane.coarser / plane.finer);
  grid.height = std::min(grid.height, plane.grid.height * plane.coarser / plane.finer);
}

void ChooseCells(Scene& scene)
{
  for (const StoredPlane& plane : scene.reflectances)
  {
    scene.cellWidth = std::max(scene.cellWidth, plane.blockWidth * plane.coarser / plane.finer);
    scene.cellHeight = std::max(scene.cellHeight, plane.blockHeight * plane.coarser / plane.finer);
  }
  constexpr int LeastSide = 256;
  scene.cellWidth *= std::max(1, LeastSide / scene.cellWidth);
  scene.cellHeight *= std::max(1, LeastSide * LeastSide / scene.cellWidth / scene.cellHeight);
}
} // namespace

Scene Scene::Survey(const std::string& name, const Recipe& recipe, std::optional<double> pixelSize)
{
  Scene scene{name};
  std::string crs;
  for (const Plane& plane : recipe.reflectances)
    scene.reflectances.push_back(LookAt(plane, true, crs.empty() ? &crs : nullptr));
  for (const Plane& plane : recipe.masks)
    scene.masks.push_back(LookAt(plane, false));
  scene.hasClasses = recipe.hasClasses;

  const StoredPlane base = ChooseBase(scene.reflectances, pixelSize);
  scene.grid = base.grid;
  scene.grid.crs = crs;
  for (std::vector<StoredPlane>* planes : {&scene.reflectances, &scene.masks})
    for (StoredPlane& plane : *planes)
      Nest(plane, base, scene.grid);
  if (recipe.witness)
    Nest(scene.witness.emplace(LookAt(*recipe.witness, true)), base, scene.grid);
  ChooseCells(scene);
  return scene;
}

bool Scene::Suits(const Recipe& recipe, double pixelSize) const
{
  const auto isSame = [](const Plane& a, const Plane& b) { return a.file == b.file; };
  return std::equal(reflectances.begin(), reflectances.end(), recipe.reflectances.begin(), isSame) &&
         std::equal(masks.begin(), masks.end(), recipe.masks.begin(), recipe.masks.end(), isSame) &&
         PixelOf(ChooseBase(reflectances, pixelSize)) == -grid.transform[5];
}

void Scene::PlaceOn(const Grid& stack, Projections& projections)
{
  const bool isProjected = projections.Between(grid.crs, stack.crs) != nullptr;
  Area& footprint = placement.footprint = projections.Carry(Points::Over(grid.Extent()), grid, stack).Bounds();
  // Between the points, an edge bulges a little.
  const int margin = isProjected && !IsEmpty(footprint) ? 2 : 0;
  footprint = stack.Extent().Intersect(
      {footprint.x - margin, footprint.y - margin, footprint.width + 2 * margin, footprint.height + 2 * margin});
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
