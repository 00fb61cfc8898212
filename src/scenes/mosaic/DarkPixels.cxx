#include "scenes/mosaic/DarkPixels.h"

#include "bfast/Error.h"
#include "raster/readers/TiffBlocks.h"
#include "scenes/mosaic/SceneFiles.h"

#include <algorithm>
#include <set>

namespace bfast::scenes
{
namespace
{
/** A tally counts the pixels that must be dark, and those of them that are not as they should be. */
struct Tally
{
  void Add(const std::uint16_t* classes, const std::vector<const StoredPlane*>& planes,
           const std::vector<SceneFiles::Samples>& samples, bool hasVisible, std::ptrdiff_t count)
  {
    // Overcorrection leaves water a little below 0, with or without the offset.
    constexpr double Negative = -0.02;
    constexpr double Bright = 0.095;
    for (std::ptrdiff_t i = 0, step = count / 8192 | 1; i < count; i += step)
    {
      if ((classes[i] & ClearBits) == 0)
        continue;
      double darkest = INFINITY;
      for (std::size_t band = 0; band < planes.size(); ++band)
        if (samples[band][i] != 0)
          darkest = std::min(darkest, (samples[band][i] - planes[band]->zero) * planes[band]->scale);
      const bool mustBeDark =
          classes[i] == BitOf(Class::Water) || (classes[i] == BitOf(Class::Vegetation) && hasVisible);
      if (darkest > 1 || !(mustBeDark || darkest < Negative))
        continue;
      ++seen;
      negative += darkest < Negative ? 1 : 0;
      bright += darkest > Bright ? 1 : 0;
    }
  }

  static constexpr unsigned ClearBits = BitOf(Class::Vegetation) | BitOf(Class::Bare) | BitOf(Class::Water);
  std::int64_t seen = 0, negative = 0, bright = 0;
};

Darkness Judge(const Scene& scene, const std::vector<Area>& cells, const std::vector<const StoredPlane*>& planes,
               bool hasVisible, SceneFiles& files)
{
  // In a desert, no number of cells would bring enough.
  constexpr int MostClearCells = 3;
  constexpr std::int64_t LeastSeen = 20, EnoughSeen = 200;
  Tally tally;
  SceneFiles::Scratch scratch;
  SceneFiles::Samples classes;
  std::vector<SceneFiles::Samples> samples(planes.size());
  int clearCells = 0;
  for (auto cell = cells.begin(); cell != cells.end() && tally.seen < EnoughSeen && clearCells < MostClearCells; ++cell)
  {
    files.Read(scene, scene.masks[0], *cell, scratch, classes);
    const auto clear =
        std::count_if(classes.begin(), classes.end(), [](unsigned bits) { return (bits & Tally::ClearBits) != 0; });
    if (clear == 0)
      continue;
    clearCells += 10 * clear > cell->PixelCount() ? 1 : 0;
    // Without a visible band, little but water can tell, and a tile of JPEG 2000 takes long to decode.
    if (!hasVisible && !planes[0]->plainType && std::count(classes.begin(), classes.end(), BitOf(Class::Water)) == 0)
      continue;
    for (std::size_t band = 0; band < planes.size(); ++band)
      files.Read(scene, *planes[band], *cell, scratch, samples[band]);
    tally.Add(classes.data(), planes, samples, hasVisible, cell->PixelCount());
  }
  if (tally.seen < LeastSeen)
    return Darkness::Plausible;
  if (scene.bands[0].zero > 0)
    return tally.negative * 2 > tally.seen ? Darkness::Negative : Darkness::Plausible;
  return tally.bright * 100 >= tally.seen * 99 ? Darkness::Bright : Darkness::Plausible;
}

/** Counts the numbers in the first block of a smallest overview, which usually is all of it. */
struct OverviewCounts
{
  explicit OverviewCounts(const Plane& plane)
  {
    constexpr int LargestSide = 1024;
    TiffBlocks blocks(plane.file, TiffBlocks::Image::SmallestOverview);
    const Area block{0, 0, blocks.BlockWidth(), blocks.BlockHeight()};
    if (std::max({blocks.Width(), blocks.Height(), block.width, block.height}) > LargestSide ||
        blocks.PixelBytes() != 2)
      return;
    SceneFiles::Samples samples(block.PixelCount());
    blocks.Decode(0, 0, 0, reinterpret_cast<std::byte*>(samples.data()), 2 * block.PixelCount());
    const auto stored = [&](double reflectance) { return static_cast<int>(reflectance / plane.scale); };
    const int low = stored(0.08), offset = stored(0.1), dark = stored(0.15);
    const Area inside = block.Intersect({0, 0, blocks.Width(), blocks.Height()});
    for (int y = 0; y < inside.height; y += 2)
      for (int x = 0; x < inside.width; x += 2)
        if (const int sample = samples[block.IndexOf(x, y)]; sample != 0)
        {
          ++valid;
          belowOffset += sample < low ? 1 : 0;
          justAbove += sample >= offset && sample < dark ? 1 : 0;
        }
  }

  int valid = 0, belowOffset = 0, justAbove = 0;
};
} // namespace

bool OverviewVouchesForOffset(const Scene& scene)
{
  if (scene.witnesses.empty() || scene.bands[0].plainType != SampleType::UInt16)
    return false;
  try
  {
    const OverviewCounts red(scene.witnesses[0]);
    // Numbers below the offset cannot hold it. If they do hold it, the dark ground starts abruptly just above it.
    return scene.witnesses[0].zero > 0 ? red.belowOffset == 0 && 50 * red.justAbove > red.valid
                                       : red.belowOffset >= 20 && 200 * red.belowOffset > red.valid;
  }
  catch (const Error&)
  {
    return false;
  }
}

std::vector<Area> ChooseDarkCells(const Scene& scene, const SceneStack& stack, Projections& projections)
{
  constexpr std::size_t MostCells = 24;
  constexpr int Side = 256;
  if (!scene.hasClasses)
    return {};
  Points middles;
  for (const Area& square : CutByGrid(scene.placement.footprint, Side, Side))
    if (const Area needed = stack.Trim(square); !IsEmpty(needed))
    {
      middles.x.push_back(needed.x + needed.width / 2.0);
      middles.y.push_back(needed.y + needed.height / 2.0);
    }
  middles = projections.Carry(std::move(middles), stack.grid, scene.grid);
  // The cells go by a scramble of their places, so that those which follow each other lie under different clouds.
  std::map<unsigned, Area> cells;
  for (std::size_t i = 0; i < middles.x.size(); ++i)
  {
    const auto column = static_cast<int>(std::fmin(std::fmax(middles.x[i], 0), scene.grid.width - 1)) / scene.cellWidth;
    const auto row = static_cast<int>(std::fmin(std::fmax(middles.y[i], 0), scene.grid.height - 1)) / scene.cellHeight;
    cells[(4099U * row + column + 1) * 2654435761U] = scene.grid.Extent().Intersect(
        {column * scene.cellWidth, row * scene.cellHeight, scene.cellWidth, scene.cellHeight});
  }
  std::vector<Area> chosen;
  for (auto cell = cells.begin(); cell != cells.end() && chosen.size() < MostCells; ++cell)
    chosen.push_back(cell->second);
  return chosen;
}

Darkness JudgeDarkPixels(const Scene& scene, const std::vector<Area>& cells)
{
  if (cells.empty())
    return Darkness::Plausible;
  SceneFiles files;
  std::vector<StoredPlane> witnesses;
  witnesses.reserve(scene.witnesses.size());
  // Red alone settles most scenes. Muddy water and dry crops are bright in it, so that verdict takes all bands.
  for (const Plane& witness : scene.witnesses)
    try
    {
      witnesses.push_back(scene.LookAtFurther(witness));
      if (witnesses.size() == 1)
        if (const Darkness darkness = Judge(scene, cells, {witnesses.data()}, true, files);
            darkness != Darkness::Bright)
          return darkness;
    }
    catch (const Error&)
    {
      // The check can do without these bands. A fault in a file that the index needs is reported when that is read.
      witnesses.clear();
    }
  std::vector<const StoredPlane*> planes;
  for (const std::vector<StoredPlane>* some : {&std::as_const(witnesses), &scene.bands})
    for (const StoredPlane& plane : *some)
      planes.push_back(&plane);
  return Judge(scene, cells, planes, !witnesses.empty(), files);
}
} // namespace bfast::scenes
