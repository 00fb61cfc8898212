// Linked once with the stand-in, and once with CUDA itself.

#include "CudaEngine.h"
#include "bfast/Error.h"
#include "support/Engines.h"

#include <cstdlib>

namespace bfast::test
{
std::vector<EngineUnderTest> EnginesUnderTest()
{
  std::string missing;
  try
  {
    cuda::FindDevice({});
  }
  catch (const Error& fault)
  {
    // A GPU's owner wants a failure, not a skip.
    missing = std::getenv("BFAST_REQUIRE_GPU") != nullptr ? "" : fault.what();
  }
  // Most tests then take several chunks, the last of them short.
  return {{"Cuda", [](const Plan& plan) { return cuda::MakeCudaEngine(plan, {0, 13}); }, missing}};
}

TEST_P(EngineTest, PassesItsSelfCheck)
{
  Settings settings;
  for (settings.order = 0; settings.order <= MaxOrder; settings.order += 1 + settings.order / 3 * 6)
    EXPECT_NO_THROW(cuda::CheckAgainstHost(settings, 0)) << "order " << settings.order;
}
} // namespace bfast::test
