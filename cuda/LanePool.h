#pragma once

#include "Lane.h"

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace bfast::cuda
{
/** The pool gives each lane a thread that sleeps on its stream, so that readers never wait for results. */
class LanePool
{
public:
  /** A task must not throw. */
  using Task = std::function<void(Lane&)>;

  LanePool(const DevicePlan& plan, std::ptrdiff_t capacity, const Options& options);
  LanePool(const LanePool&) = delete;
  LanePool& operator=(const LanePool&) = delete;
  ~LanePool();

  /** Sleeps until a lane is idle. Once the last copy of the pointer is dropped, the lane's thread runs the task, and
   * the lane is idle again. */
  std::shared_ptr<Lane> Lease(Task task);

private:
  enum class State
  {
    Idle,
    Leased,
    Running
  };

  struct Worker
  {
    std::unique_ptr<Lane> lane;
    State state = State::Idle;
    Task task;
    std::thread thread;
  };

  void Serve(Worker& worker);
  void Stop();

  std::vector<Worker> m_Workers;
  bool m_Stopping = false;
  std::mutex m_Mutex;
  std::condition_variable m_Changed;
};
} // namespace bfast::cuda
