#pragma once

#include "bfast/Engine.h"

namespace bfast
{
/** This queue runs each block at once, on the thread that adds it. */
class ImmediateQueue : public BlockQueue
{
public:
  explicit ImmediateQueue(const Engine& engine) : m_Engine(engine) {}

  void Add(const BlockView& block, float* results, std::function<void()> done) override
  {
    m_Engine.Run(block, results);
    done();
  }

  void Finish() override {}

private:
  const Engine& m_Engine;
};
} // namespace bfast
