#include "ChunkQueue.h"

#include <algorithm>

namespace bfast::cuda
{
ChunkQueue::~ChunkQueue()
{
  m_Stopped = true;
  AwaitChunks();
}

void ChunkQueue::Add(const BlockView& block, float* results, std::function<void()> done)
{
  if (block.pixelCount == 0)
    return done();
  const auto ticket = std::make_shared<Ticket>();
  ticket->pixelsLeft = block.pixelCount;
  ticket->done = std::move(done);
  for (std::ptrdiff_t first = 0; first < block.pixelCount;)
  {
    ThrowAnyFault();
    first += AddPiece(block.Slice(first, block.pixelCount - first), results + first * m_Plan.resultBandCount, ticket);
  }
}

void ChunkQueue::Finish()
{
  AwaitChunks();
  ThrowAnyFault();
}

// NOLINTNEXTLINE(readability-non-const-parameter): the results are written through the piece
std::ptrdiff_t ChunkQueue::AddPiece(const BlockView& block, float* results, const std::shared_ptr<Ticket>& ticket)
{
  // A chunk starts when the queue, and every thread that still copies into it, has let go of its lane.
  std::shared_ptr<Lane> lane;
  try
  {
    std::unique_lock lock(m_OpenMutex);
    if (!m_Open || !m_Open->Host().Takes(block))
      OpenChunk(block);
    lane = m_Open;
    HostChunk& chunk = lane->Host();
    const std::ptrdiff_t count = std::min(block.pixelCount, chunk.Room());
    const std::ptrdiff_t first = chunk.Reserve(count, block.mask != nullptr);
    m_OpenPieces->push_back({ticket, results, first, count});
    if (chunk.Room() == 0)
      m_Open.reset();
    lock.unlock();
    chunk.Fill(first, block.Slice(0, count));
    return count;
  }
  catch (...)
  {
    NoteFault();
    throw;
  }
}

void ChunkQueue::OpenChunk(const BlockView& block)
{
  m_Open.reset();
  m_OpenPieces = std::make_shared<std::vector<Piece>>();
  m_Open = m_Lanes.Lease([this, pieces = m_OpenPieces](Lane& lane) { ComputeChunk(lane, *pieces); });
  m_Open->Host().Start(block);
  const std::lock_guard lock(m_Mutex);
  ++m_ChunksUnderWay;
}

void ChunkQueue::ComputeChunk(Lane& lane, std::vector<Piece>& pieces) noexcept
{
  try
  {
    if (!m_Stopped)
    {
      m_Counts.redone += lane.Compute();
      m_Counts.pixels += lane.Host().View().pixelCount * m_Plan.periodCount;
      for (const Piece& piece : pieces)
        Deliver(lane.Host().Results(), piece);
    }
  }
  catch (...)
  {
    NoteFault();
  }
  pieces.clear();
  const std::lock_guard lock(m_Mutex);
  --m_ChunksUnderWay;
  m_Changed.notify_all();
}

void ChunkQueue::Deliver(const float* results, const Piece& piece) const
{
  const std::ptrdiff_t bands = m_Plan.resultBandCount;
  std::copy_n(results + piece.firstInChunk * bands, piece.pixelCount * bands, piece.results);
  if ((piece.ticket->pixelsLeft -= piece.pixelCount) == 0)
    piece.ticket->done();
}

void ChunkQueue::AwaitChunks()
{
  const std::lock_guard openLock(m_OpenMutex);
  m_Open.reset();
  std::unique_lock lock(m_Mutex);
  m_Changed.wait(lock, [this] { return m_ChunksUnderWay == 0; });
}

void ChunkQueue::NoteFault()
{
  const std::lock_guard lock(m_Mutex);
  m_Fault = m_Fault ? m_Fault : std::current_exception();
  m_Stopped = true;
}

void ChunkQueue::ThrowAnyFault()
{
  const std::lock_guard lock(m_Mutex);
  if (m_Fault)
    std::rethrow_exception(m_Fault);
}
} // namespace bfast::cuda
