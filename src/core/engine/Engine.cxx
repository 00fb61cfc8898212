#include "bfast/Engine.h"

#include "core/engine/ImmediateQueue.h"

namespace bfast
{
std::unique_ptr<BlockQueue> Engine::OpenQueue() const
{
  return std::make_unique<ImmediateQueue>(*this);
}
} // namespace bfast
