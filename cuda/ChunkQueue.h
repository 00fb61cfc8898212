#pragma once

#include "LanePool.h"
#include "bfast/Engine.h"

#include <atomic>

namespace bfast::cuda
{
/** A pixel counts once for each window. */
struct RedoCounts
{
  std::atomic<std::int64_t> pixels = 0;
  std::atomic<std::int64_t> redone = 0;
};

/** This queue gathers blocks of any size, from any number of threads, into full chunks. */
class ChunkQueue final : public BlockQueue
{
public:
  ChunkQueue(const PlanView& plan, LanePool& lanes, RedoCounts& counts) : m_Plan(plan), m_Lanes(lanes), m_Counts(counts)
  {
  }
  ~ChunkQueue() override;

  void Add(const BlockView& block, float* results, std::function<void()> done) override;
  void Finish() override;

private:
  /** A ticket stands for a block that is under way, perhaps in several chunks. */
  struct Ticket
  {
    std::atomic<std::ptrdiff_t> pixelsLeft;
    std::function<void()> done;
  };

  struct Piece
  {
    std::shared_ptr<Ticket> ticket;
    float* results;
    std::ptrdiff_t firstInChunk;
    std::ptrdiff_t pixelCount;
  };

  /** Puts in as much as the open chunk has room for, and returns how much. */
  std::ptrdiff_t AddPiece(const BlockView& block, float* results, const std::shared_ptr<Ticket>& ticket);
  void OpenChunk(const BlockView& block);
  void ComputeChunk(Lane& lane, std::vector<Piece>& pieces) noexcept;
  void Deliver(const float* results, const Piece& piece) const;
  void AwaitChunks();
  void NoteFault();
  void ThrowAnyFault();

  const PlanView& m_Plan;
  LanePool& m_Lanes;
  RedoCounts& m_Counts;

  /** This guards the chunk being filled. It is held while a lane is awaited, so no lane's thread may take it. */
  std::mutex m_OpenMutex;
  std::shared_ptr<Lane> m_Open;
  std::shared_ptr<std::vector<Piece>> m_OpenPieces;

  std::mutex m_Mutex;
  std::condition_variable m_Changed;
  int m_ChunksUnderWay = 0;
  std::exception_ptr m_Fault;
  std::atomic<bool> m_Stopped = false;
};
} // namespace bfast::cuda
