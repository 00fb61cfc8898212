#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <future>
#include <vector>

namespace bfast
{
/** Gets the share that is done, on the calling thread only. It may throw to stop the work. */
using Progress = std::function<void(double)>;

/** Starts the tasks in order; `worker` numbers the threads from 0. Throws what a failing task threw. */
inline void RunInParallel(std::size_t count, int threads, const std::function<void(std::size_t task, int worker)>& run,
                          const Progress& progress = {})
{
  std::atomic<std::size_t> next = 0;
  const auto work = [&](int worker)
  {
    try
    {
      for (std::size_t task = next++; task < count; task = next++)
      {
        run(task, worker);
        if (worker == 0 && progress)
          progress(static_cast<double>(task + 1) / static_cast<double>(count));
      }
    }
    catch (...)
    {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> helpers;
  for (int worker = 1; worker < static_cast<int>(std::min<std::size_t>(threads, count)); ++worker)
    helpers.push_back(std::async(std::launch::async | std::launch::deferred, work, worker));
  work(0);
  for (std::future<void>& helper : helpers)
    helper.get();
}
} // namespace bfast
