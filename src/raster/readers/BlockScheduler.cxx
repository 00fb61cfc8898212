#include "raster/readers/BlockScheduler.h"

#include "bfast/Error.h"

#include <sys/mman.h>

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace bfast
{
namespace
{
std::byte* Allocate(const Tiling& tiling)
{
  constexpr std::size_t HugePage = 2 << 20;
  const std::size_t alignment = tiling.bufferBytes >= std::ptrdiff_t{HugePage} ? HugePage : 64;
  const std::size_t bytes = (tiling.bufferBytes / alignment + 1) * alignment;
  void* memory = std::aligned_alloc(alignment, bytes);
  if (memory == nullptr)
    Fail("Out of memory for a block of ", bytes >> 20, " MB. Lower ram, or store the stack in smaller blocks.");
#ifdef MADV_HUGEPAGE
  // An engine reads hundreds of planes at once, more than there are entries for small pages. But a huge page would
  // also make the planes between them resident, which a negative extra counts on not being so.
  if (alignment == HugePage && -tiling.extraBytes < tiling.bufferBytes / 8)
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return static_cast<std::byte*>(memory);
}
} // namespace

/** A pass is the state of one Run, under one lock. */
class BlockScheduler::Pass
{
public:
  Pass(BlockScheduler& owner, const Area& area, const BlockTasks& tasks)
    : m_Owner(owner), m_Tasks(tasks), m_Units(CutByGrid(area, owner.m_Tiling.width, owner.m_Tiling.height)),
      m_Slots(owner.m_Buffers.size())
  {
    if (tasks.skip)
      m_Units.erase(std::remove_if(m_Units.begin(), m_Units.end(), tasks.skip), m_Units.end());
    for (const Area& unit : m_Units)
      m_Pixels += unit.PixelCount();
  }

  void Run()
  {
    std::vector<std::thread> helpers;
    const auto useful =
        std::min<std::ptrdiff_t>(m_Owner.m_Threads, 1 + m_Pixels / std::min<std::ptrdiff_t>(64, m_Owner.m_MostPixels));
    try
    {
      for (int worker = 1; worker < useful; ++worker)
        helpers.emplace_back(&Pass::Work, this, worker);
    }
    catch (const std::system_error&)
    {
      // The system allows no more threads, and those that there are will do.
    }
    Work(0);
    for (std::thread& helper : helpers)
      helper.join();
    if (m_Fault)
      std::rethrow_exception(m_Fault);
  }

private:
  /** A slot is a buffer and the unit in it. It is free when no pixel is left to consume. */
  struct Slot
  {
    Area unit;
    /** The rows that follow in this buffer, where it holds only some of a unit's. */
    Area rest;
    int partsToStart = 0;
    int partsToFinish = 0;
    std::ptrdiff_t pixelsToStart = 0;
    std::ptrdiff_t pixelsToFinish = 0;
  };
  using Lock = std::unique_lock<std::mutex>;

  void Work(int worker)
  {
    Lock lock(m_Mutex);
    try
    {
      for (std::size_t own = worker % m_Slots.size(); !m_Fault && m_Done < m_Pixels;)
      {
        if (!Step(lock, worker, own))
          m_Changed.wait(lock);
        if (worker == 0 && m_Tasks.progress)
        {
          const double share = static_cast<double>(m_Done) / static_cast<double>(m_Pixels);
          const bool idle = m_Reported == m_Done;
          m_Reported = m_Done;
          if (!idle)
            Unlocked(lock, [&] { m_Tasks.progress(share); });
        }
      }
    }
    catch (...)
    {
      if (!lock)
        lock.lock();
      m_Fault = m_Fault ? m_Fault : std::current_exception();
      m_Changed.notify_all();
    }
  }

  template <class Task>
  static void Unlocked(Lock& lock, const Task& task)
  {
    lock.unlock();
    task();
    lock.lock();
  }

  /** Moves `own` to the first slot, from itself on, that fits. */
  template <class Predicate>
  bool Find(std::size_t& own, const Predicate& fits) const
  {
    for (std::size_t i = 0; i < m_Slots.size(); ++i)
      if (const std::size_t slot = (own + i) % m_Slots.size(); fits(m_Slots[slot]))
      {
        own = slot;
        return true;
      }
    return false;
  }

  /** Returns false where there is nothing to do for now. */
  bool Step(Lock& lock, int worker, std::size_t& own)
  {
    const auto isReady = [](const Slot& slot) { return slot.partsToFinish == 0 && slot.pixelsToStart > 0; };
    const auto isFilling = [](const Slot& slot) { return slot.partsToStart > 0; };
    const auto isFree = [&](const Slot& slot)
    { return slot.pixelsToFinish == 0 && (slot.rest.height > 0 || m_NextUnit < m_Units.size()); };
    // A unit that one thread reads alone is the longer task: start on the next before helping with another's.
    const bool readFirst = m_Owner.m_Tiling.parts == 1 && !isReady(m_Slots[own]) && Find(own, isFree);
    if (!readFirst && Find(own, isReady))
      Consume(lock, own, worker);
    else if (readFirst || Find(own, isFilling) || Find(own, isFree))
      ReadPart(lock, own);
    else
      return false;
    return true;
  }

  void ReadPart(Lock& lock, std::size_t index)
  {
    Slot& slot = m_Slots[index];
    Buffer& buffer = m_Owner.m_Buffers[index];
    const Tiling& tiling = m_Owner.m_Tiling;
    if (slot.pixelsToFinish == 0)
    {
      if (!buffer)
        buffer.reset(Allocate(tiling));
      Area unit = slot.rest.height > 0 ? slot.rest : m_Units[m_NextUnit++];
      const int rows = std::min(unit.height, tiling.RowsInBuffer());
      const Area rest{unit.x, unit.y + rows, unit.width, unit.height - rows};
      unit.height = rows;
      slot = {unit, rest, tiling.parts, tiling.parts, unit.PixelCount(), unit.PixelCount()};
    }
    const int part = tiling.parts - slot.partsToStart--;
    const auto read = [&]
    {
      m_Owner.m_Reader->Read(slot.unit, part, buffer.get());
      if (tiling.rowsAtOnce > 0 && slot.rest.height == 0)
        m_Owner.m_Reader->EndUnit(slot.unit);
    };
    Unlocked(lock, read);
    if (--slot.partsToFinish == 0)
      m_Changed.notify_all();
  }

  /** Returns whole rows, or a part of one, from that pixel of the unit on. */
  Area SliceOf(const Area& unit, std::ptrdiff_t first) const
  {
    const auto column = static_cast<int>(first % unit.width);
    const auto row = static_cast<int>(first / unit.width);
    const std::ptrdiff_t most = m_Owner.m_MostPixels;
    const std::ptrdiff_t rows = std::min((m_Owner.m_SlicePixels + unit.width - 1) / unit.width, most / unit.width);
    return {unit.x + column, unit.y + row, static_cast<int>(std::min<std::ptrdiff_t>(unit.width - column, most)),
            static_cast<int>(std::clamp<std::ptrdiff_t>(rows, 1, unit.height - row))};
  }

  void Consume(Lock& lock, std::size_t index, int worker)
  {
    Slot& slot = m_Slots[index];
    const Area unit = slot.unit;
    const std::ptrdiff_t first = unit.PixelCount() - slot.pixelsToStart;
    const Area rows = SliceOf(unit, first);
    slot.pixelsToStart -= rows.PixelCount();
    const BlockView view = m_Owner.m_Reader->View(unit, m_Owner.m_Buffers[index].get());
    Unlocked(lock, [&] { m_Tasks.consume(rows, view.Slice(first, rows.PixelCount()), worker); });
    m_Done += rows.PixelCount();
    if ((slot.pixelsToFinish -= rows.PixelCount()) == 0)
      m_Changed.notify_all();
  }

  BlockScheduler& m_Owner;
  const BlockTasks& m_Tasks;
  std::vector<Area> m_Units;
  std::vector<Slot> m_Slots;
  std::size_t m_NextUnit = 0;
  std::ptrdiff_t m_Pixels = 0;
  std::ptrdiff_t m_Done = 0;
  std::ptrdiff_t m_Reported = 0;
  std::exception_ptr m_Fault;
  std::mutex m_Mutex;
  std::condition_variable m_Changed;
};

BlockScheduler::BlockScheduler(std::unique_ptr<BlockReader> reader, const ReadRequest& request)
  : m_Reader(std::move(reader)), m_Tiling(m_Reader->GetTiling()), m_Threads(request.threads),
    m_SlicePixels(std::max(ConsumedPixels, request.preferredPixels)), m_MostPixels(request.mostPixels)
{
  const std::ptrdiff_t affordable =
      request.memory / std::max<std::ptrdiff_t>(1, m_Tiling.bufferBytes + m_Tiling.extraBytes);
  // Shared units need one buffer to fill and one to consume.
  const std::ptrdiff_t useful = m_Tiling.parts > 1 ? std::min(2, m_Threads) : m_Threads;
  for (std::ptrdiff_t slot = 0; slot < std::clamp<std::ptrdiff_t>(affordable, 1, useful); ++slot)
    m_Buffers.emplace_back(nullptr, std::free);
}

void BlockScheduler::Run(const Area& area, const BlockTasks& tasks)
{
  if (area.PixelCount() > 0)
    Pass(*this, area, tasks).Run();
}
} // namespace bfast
