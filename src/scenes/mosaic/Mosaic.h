#pragma once

#include "core/engine/Parallel.h"
#include "scenes/SceneStack.h"
#include "scenes/mosaic/DarkPixels.h"

#include <set>

namespace bfast::scenes
{
/** A mosaic computes a stack's pixels, day after day, on all threads and within a given memory. The values do not
 * depend on either, nor on the areas that are asked for. */
class Mosaic
{
public:
  /** Pieces lie within the squares of this size. */
  static constexpr int PieceSide = 256;

  /** Gets a piece of one day, row after row, on any thread. */
  using Consumer = std::function<void(int day, const Area& piece, const std::int16_t* values)>;

  Mosaic(SceneStack stack, int threads, std::ptrdiff_t memory);

  const SceneStack& Stack() const { return m_Stack; }

  /** Throws Error, naming a file that cannot be read. */
  void Run(const Area& area, const Consumer& consume, const Progress& progress);

  /** These give the pixels that all runs so far have covered, and the share of those in the mask that have a value. */
  std::int64_t PixelsDone() const { return m_Done; }
  double ClearShare(int day) const;

  /** Returns the warnings that have not been taken before. */
  std::vector<std::string> TakeWarnings();

private:
  SceneStack m_Stack;
  int m_Threads;
  std::ptrdiff_t m_Memory;
  Projections m_Projections;
  std::int64_t m_Done = 0, m_InMask = 0;
  std::vector<std::atomic<std::int64_t>> m_Clear;
  std::map<const Scene*, DarkPixels> m_Dark;
  std::set<const Scene*> m_Warned;
};
} // namespace bfast::scenes
