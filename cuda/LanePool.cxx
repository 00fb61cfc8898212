#include "LanePool.h"

#include <algorithm>
#include <utility>

namespace bfast::cuda
{
LanePool::LanePool(const DevicePlan& plan, std::ptrdiff_t capacity, const Options& options)
  : m_Workers(options.laneCount)
{
  for (Worker& worker : m_Workers)
    worker.lane = std::make_unique<Lane>(plan, capacity, options);
  try
  {
    for (Worker& worker : m_Workers)
      worker.thread = std::thread(&LanePool::Serve, this, std::ref(worker));
  }
  catch (const std::system_error& fault)
  {
    Stop();
    Fail("The CUDA engine cannot start its threads: ", fault.what(), '.');
  }
}

LanePool::~LanePool()
{
  Stop();
}

void LanePool::Stop()
{
  std::unique_lock lock(m_Mutex);
  m_Stopping = true;
  lock.unlock();
  m_Changed.notify_all();
  for (Worker& worker : m_Workers)
    if (worker.thread.joinable())
      worker.thread.join();
}

std::shared_ptr<Lane> LanePool::Lease(Task task)
{
  const auto findIdle = [&]
  {
    return std::find_if(m_Workers.begin(), m_Workers.end(),
                        [](const Worker& worker) { return worker.state == State::Idle; });
  };
  std::unique_lock lock(m_Mutex);
  m_Changed.wait(lock, [&] { return findIdle() != m_Workers.end(); });
  Worker& worker = *findIdle();
  worker.state = State::Leased;
  worker.task = std::move(task);
  lock.unlock();
  return {worker.lane.get(), [this, &worker](Lane* /*lane*/)
          {
            const std::lock_guard guard(m_Mutex);
            worker.state = State::Running;
            m_Changed.notify_all();
          }};
}

void LanePool::Serve(Worker& worker)
{
  std::unique_lock lock(m_Mutex);
  while (true)
  {
    m_Changed.wait(lock, [&] { return worker.state == State::Running || m_Stopping; });
    if (worker.state != State::Running)
      return;
    lock.unlock();
    std::exchange(worker.task, nullptr)(*worker.lane);
    lock.lock();
    worker.state = State::Idle;
    m_Changed.notify_all();
  }
}
} // namespace bfast::cuda
