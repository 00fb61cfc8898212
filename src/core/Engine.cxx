#include "bfast/Engine.h"

namespace bfast
{
namespace
{
class ImmediateQueue final : public BlockQueue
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
} // namespace

std::unique_ptr<BlockQueue> Engine::OpenQueue() const
{
  return std::make_unique<ImmediateQueue>(*this);
}
} // namespace bfast
