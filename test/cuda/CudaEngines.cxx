// Linked once with the stand-in, and once with CUDA itself.

#include "CudaEngine.h"
#include "SelfCheck.h"
#include "bfast/Error.h"
#include "core/engine/PixelSample.h"
#include "support/Engines.h"

#include <cstdlib>

namespace bfast::test
{
namespace
{
/** Empty where there is one. A GPU's owner wants a failure, not a skip. */
std::string WhyNoDevice()
try
{
  cuda::FindDevice({});
  return "";
}
catch (const Error& fault)
{
  return std::getenv("BFAST_REQUIRE_GPU") != nullptr ? "" : fault.what();
}
} // namespace

std::vector<EngineUnderTest> EnginesUnderTest()
{
  const auto maker = [](bool doubtsAll)
  {
    // Many tests then take several chunks of several blocks, the last of them short.
    const cuda::Options options{0, doubtsAll ? 160 : 64, 2, doubtsAll};
    return [options](const Plan& plan) { return std::make_unique<cuda::CudaEngine>(plan, options); };
  };
  return {{"Cuda", maker(false), WhyNoDevice()}, {"CudaRedo", maker(true), WhyNoDevice()}};
}

TEST(SelfCheck, PassesWithEveryKernel)
{
  if (!WhyNoDevice().empty())
    GTEST_SKIP() << WhyNoDevice();
  for (int trial = 0; trial < 24; ++trial)
  {
    Settings settings;
    settings.historyDates = trial % 5 == 0 ? 30 : 90;
    settings.order = std::array{3, 0, 1, 2, 6, MaxOrder}.at(trial % 6);
    settings.trend = trial < 12;
    settings.history = trial % 4 == 3 ? History::BaiPerron : History::Roc;
    settings.process = trial % 7 == 0 ? Process::Cusum : Process::Mosum;
    const Plan plan(settings, TimeAxis::Regular(120, 23), std::vector(120, BandEncoding{SampleType(trial % 8), {}}));
    EXPECT_NO_THROW(cuda::CheckAgainstHost(plan, 0, 96)) << "trial " << trial;
  }
}

TEST(FullChunks, GiveWhatSmallOnesDo)
{
  if (!WhyNoDevice().empty())
    GTEST_SKIP() << WhyNoDevice();
  Settings settings;
  settings.historyDates = 30;
  settings.order = 1;
  settings.layers = {Layer::Sigma};
  const Plan plan(settings, TimeAxis::Regular(40, 9.1), std::vector(40, BandEncoding{SampleType::Int16, 0}));
  const cuda::CudaEngine engine(plan, {});
  const PixelSample sample = SimulatePixels(plan, static_cast<int>(5 * engine.ChunkPixels() + 77));
  ExpectAgreement(RunEngine(engine, plan, sample.View()),
                  RunEngine(cuda::CudaEngine(plan, {0, 500}), plan, sample.View()));
}
} // namespace bfast::test
