#pragma once

#include "bfast/Block.h"
#include "bfast/Plan.h"

#include <functional>
#include <memory>
#include <string>

namespace bfast
{
/** These count what an update of the process watch has done to its pixels' alerts. */
struct AlertCounts
{
  std::int64_t raised = 0, confirmed = 0, retracted = 0;
  /** A late scene can show that a break which was confirmed is none. */
  std::int64_t undone = 0;

  AlertCounts& operator+=(const AlertCounts& other)
  {
    return *this = {raised + other.raised, confirmed + other.confirmed, retracted + other.retracted,
                    undone + other.undone};
  }
};

/** A queue takes blocks whose results can wait, so that an engine may gather them and work while more are read.
 * Dropping it abandons what is unfinished. */
class BlockQueue
{
public:
  BlockQueue() = default;
  BlockQueue(const BlockQueue&) = delete;
  BlockQueue& operator=(const BlockQueue&) = delete;
  virtual ~BlockQueue() = default;

  /** The block is no longer needed on return. `done` is called, on any thread, once its results are written. Many
   * threads may call this at once. It may throw for a fault in an earlier block. */
  virtual void Add(const BlockView& block, float* results, std::function<void()> done) = 0;

  /** Returns when every block is done, or throws. */
  virtual void Finish() = 0;
};

/** An engine carries out a plan on blocks of pixels. */
class Engine
{
public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /** Writes the plan's result bands, pixel after pixel. For an update, they must hold the earlier result's, as
   * far as there is room, and NaN in those that it lacks. Many threads may call this at once. */
  virtual void Run(const BlockView& block, float* results) const = 0;

  /** Names the kind of engine and its hardware, for the log. */
  virtual std::string Describe() const = 0;

  /** Blocks with fewer pixels leave the engine partly idle. */
  virtual std::ptrdiff_t PreferredPixelCount() const { return 256; }

  /** The queue must not outlive the engine, and a thread must finish one before it adds to another. By default, a queue
   * runs each block at once. */
  virtual std::unique_ptr<BlockQueue> OpenQueue() const;

  /** Returns a sentence for the log on the work done since the last call, or nothing. */
  virtual std::string TakeReport() const { return {}; }

  /** Returns the counts over all blocks so far. They are 0 unless this is an update of the process watch. */
  virtual AlertCounts CountAlerts() const { return {}; }
};

/** Makes the readable per-pixel engine, against which the others are checked. */
std::unique_ptr<Engine> MakeReferenceEngine(const Plan& plan);

/** Makes the vector engine for the best instruction set of this CPU. */
std::unique_ptr<Engine> MakeCpuEngine(const Plan& plan);
} // namespace bfast
