#include "core/engine/CudaEntry.h"

#include "CudaEngine.h"
#include "SelfCheck.h"

bfast::Engine* BFASTMakeCudaEngine(const bfast::Plan& plan, const bfast::EngineChoice& choice)
{
  bfast::cuda::Options options;
  options.device = bfast::cuda::FindDevice(choice);
  auto engine = std::make_unique<bfast::cuda::CudaEngine>(plan, options);
  bfast::cuda::CheckAgainstHost(plan, options.device, engine->ChunkPixels());
  return engine.release();
}
