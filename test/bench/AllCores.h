#pragma once

#include "bfast/Engine.h"

#include <atomic>
#include <thread>

namespace bfast::bench
{
inline void RunOnAllCores(const Engine& engine, const BlockView& block, std::ptrdiff_t bands, float* results)
{
  const std::ptrdiff_t shareOfACore = (block.pixelCount - 1) / std::thread::hardware_concurrency() + 1;
  const std::ptrdiff_t step = std::min(shareOfACore, std::max<std::ptrdiff_t>(2048, engine.PreferredPixelCount()));
  const std::unique_ptr<BlockQueue> queue = engine.OpenQueue();
  std::atomic<std::ptrdiff_t> next = 0;
  std::vector<std::thread> threads(std::thread::hardware_concurrency());
  for (std::thread& thread : threads)
    thread = std::thread(
        [&]
        {
          for (std::ptrdiff_t first = 0; (first = next.fetch_add(step)) < block.pixelCount;)
            queue->Add(block.Slice(first, std::min(step, block.pixelCount - first)), results + first * bands, [] {});
        });
  for (std::thread& thread : threads)
    thread.join();
  queue->Finish();
}
} // namespace bfast::bench
