#pragma once

#include "raster/readers/BlockReader.h"

#include <cstdlib>
#include <functional>

namespace bfast
{
/** These tasks say what becomes of the blocks that a scheduler reads. */
struct BlockTasks
{
  /** If set, this says whether a unit need not be read at all. */
  std::function<bool(const Area&)> skip;
  /** Gets rows of a unit, or a part of one row, on any thread; `worker` numbers the threads from 0. */
  std::function<void(const Area&, const BlockView&, int worker)> consume;
  /** If set, this gets the share that is done, on the calling thread only. It may throw to stop the run. */
  std::function<void(double)> progress;
};

/** The scheduler reads and consumes units on all threads, in a few reused buffers. A thread consumes what is ready
 * before it reads more: small units are thus consumed from the cache of the core that read them, and large ones are
 * shared. */
class BlockScheduler
{
public:
  BlockScheduler(std::unique_ptr<BlockReader> reader, const ReadRequest& request);

  const Tiling& GetTiling() const { return m_Tiling; }

  /** Returns when all is consumed, or throws what the first failing thread threw. */
  void Run(const Area& area, const BlockTasks& tasks);

private:
  class Pass;
  using Buffer = std::unique_ptr<std::byte, void (*)(void*)>;

  std::unique_ptr<BlockReader> m_Reader;
  Tiling m_Tiling;
  int m_Threads;
  std::ptrdiff_t m_SlicePixels;
  std::ptrdiff_t m_MostPixels;
  std::vector<Buffer> m_Buffers;
};
} // namespace bfast
