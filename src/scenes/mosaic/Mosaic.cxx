#include "scenes/mosaic/Mosaic.h"

#include "raster/readers/HandlePool.h"
#include "scenes/mosaic/Batch.h"

#include <cmath>
#include <utility>

namespace bfast::scenes
{
namespace
{
/** A batch's cells get this share of the memory. Threads take the rest, and what `ram` allows beyond itself. */
constexpr double CellShare = 0.5;
constexpr double ThreadBytesBeyond = 60e6;

/** Counts as many readers as are wanted, have room for their buffers, and may keep a scene's files open. */
int CountReaders(const SceneStack& stack, int threads, std::ptrdiff_t memory)
{
  double bytes = 1;
  std::size_t files = 1;
  for (const Day& day : stack.days)
    for (const Scene& scene : day.scenes)
    {
      const std::size_t planes = scene.reflectances.size() + scene.masks.size() + (scene.witness ? 1 : 0);
      // The samples of each plane, and as much again twice over in its decoder.
      bytes = std::max(bytes, 6.0 * static_cast<double>(planes) * scene.cellWidth * scene.cellHeight);
      files = std::max(files, planes);
    }
  const double byMemory = ((1 - CellShare) * static_cast<double>(memory) + ThreadBytesBeyond) / bytes;
  const double byFiles = static_cast<double>(OpenFileAllowance({})) / static_cast<double>(files);
  const double wanted = stack.isRemote ? std::max(threads, LeastRemoteThreads) : threads;
  return static_cast<int>(std::max(1.0, std::min({wanted, byMemory, byFiles})));
}

/** A day's pieces go down in columns, so narrow that the cells of one row are still there for the next. */
std::vector<Area> CutDay(const Day& day, const Area& area, std::ptrdiff_t memory)
{
  constexpr double MostWindowSide = 1024;
  int side = Mosaic::PieceSide;
  for (const Scene& scene : day.scenes)
    while (side > 1 && side * scene.placement.ratio > MostWindowSide)
      side /= 2;
  double columnBytes = 1;
  for (const Scene& scene : day.scenes)
    columnBytes =
        std::max(columnBytes, 2 * scene.placement.ratio * (2 * scene.cellHeight + side * scene.placement.ratio));
  // Neighbouring scenes overlap.
  columnBytes *= day.scenes.size() > 1 ? 2 : 1;
  const double pieces = std::clamp(static_cast<double>(memory) / columnBytes / side, 4.0, 1e6);
  std::vector<Area> all;
  for (const Area& column : CutByGrid(area, side * static_cast<int>(pieces), area.y + area.height))
    for (const Area& piece : CutByGrid(column, side, side))
      all.push_back(piece);
  return all;
}
} // namespace

Mosaic::Mosaic(SceneStack stack, int threads, std::ptrdiff_t memory)
  : m_Stack(std::move(stack)), m_Threads(threads), m_Memory(memory), m_Clear(m_Stack.days.size())
{
  for (const Day& day : m_Stack.days)
    for (const Scene& scene : day.scenes)
      m_Dark[&scene];
}

void Mosaic::Run(const Area& area, const Consumer& consume, const Progress& progress)
{
  const auto cellMemory = static_cast<std::ptrdiff_t>(CellShare * static_cast<double>(m_Memory));
  std::vector<SceneReader> readers;
  for (int count = CountReaders(m_Stack, m_Threads, m_Memory); count > 0; --count)
    readers.emplace_back(m_Stack.index);
  std::vector<Batch::Scratch> scratch(m_Threads);
  std::vector<std::vector<std::int16_t>> values(m_Threads, std::vector<std::int16_t>(PieceSide * PieceSide));
  Batch batch;
  const double total = static_cast<double>(area.PixelCount()) * static_cast<double>(m_Stack.days.size());
  double done = 0;
  double pending = 0;

  const auto finishBatch = [&]
  {
    // Reading takes most of the time.
    const auto report = [&](double start, double share) -> Progress
    { return [&, start, share](double part) { progress((done + pending * (start + share * part)) / total); }; };
    const std::vector<Batch::Cell*> cells = batch.UnreadCells();
    const auto read = [&](std::size_t task, int worker)
    {
      Batch::Cell& cell = *cells[task];
      readers[worker].Read(*cell.scene, cell.area, m_Dark.at(cell.scene), cell.values);
    };
    RunInParallel(cells.size(), static_cast<int>(readers.size()), read, report(0, 0.75));
    const auto assemble = [&](std::size_t task, int worker)
    {
      const Batch::Piece& piece = batch.Pieces()[task];
      batch.Assemble(piece, scratch[worker], values[worker].data());
      if (m_Stack.mask)
        m_Stack.mask->Apply<std::int16_t>(piece.area, values[worker].data(), NoIndex);
      m_Clear[piece.day] += CountValid(values[worker].data(), piece.area.PixelCount());
      consume(piece.day, piece.area, values[worker].data());
    };
    RunInParallel(batch.Pieces().size(), m_Threads, assemble, report(0.75, 0.25));
    done += std::exchange(pending, 0);
    batch.StartNext();
  };

  const int nodeStep = Warp::NodeStepOf(m_Stack.grid);
  for (int day = 0; day < static_cast<int>(m_Stack.days.size()); ++day)
    for (const Area& part : CutDay(m_Stack.days[day], area, cellMemory))
    {
      Batch::Piece piece{day, part, {}};
      for (const Scene& scene : m_Stack.days[day].scenes)
        if (!IsEmpty(part.Intersect(scene.placement.footprint)) && m_Stack.CountPixels(part) > 0)
          if (Warp warp(m_Stack.grid, nodeStep, part, scene, m_Projections);
              !IsEmpty(warp.Window().Intersect(scene.grid.Extent())))
            piece.sources.push_back({&scene, std::move(warp)});
      while (!batch.TryAdd(piece, cellMemory))
        finishBatch();
      pending += static_cast<double>(part.PixelCount());
    }
  finishBatch();
  m_Done += area.PixelCount();
  m_InMask += m_Stack.CountPixels(area);
}

double Mosaic::ClearShare(int day) const
{
  return static_cast<double>(m_Clear.at(day)) / static_cast<double>(std::max<std::int64_t>(1, m_InMask));
}

std::vector<std::string> Mosaic::TakeWarnings()
{
  std::vector<std::string> warnings;
  for (const Day& day : m_Stack.days)
    for (const Scene& scene : day.scenes)
      if (const std::optional<std::string> warning = m_Dark.at(&scene).Warning(scene);
          warning && m_Warned.insert(&scene).second)
        warnings.push_back(*warning);
  return warnings;
}
} // namespace bfast::scenes
