// What only the stand-in can show of the host's side: traffic, allocations and failures.

#include "SmallJob.h"
#include "bfast/Error.h"
#include "core/engine/CudaEntry.h"
#include "support/Message.h"

namespace bfast::test
{
namespace
{
using StandIn = SmallJob;

TEST_F(StandIn, SendsTheStoredTypeAllocatesOnceAndNeverSpins)
{
  const cuda::CudaEngine engine(plan, {0, 64});
  const int allocations = device.allocations;
  ExpectRight(engine, MakeBlock(200));
  EXPECT_EQ(device.bytesSent, 200 * 20 * 2);
  EXPECT_EQ(device.bytesReturned, 200 * 4 * 4 + 4 * 4) << "the bands, and a count a chunk";
  EXPECT_EQ(device.allocations, allocations);
  EXPECT_EQ(device.spinningWaits, 0);
}

TEST_F(StandIn, SendsShortGapsBetweenBandsAlongOnlyWithinAPixel)
{
  // Of 100 bands, the odd ones below 40, and 80 to 89, lie before the end.
  TimeAxis axis;
  for (int band = 0; band < 100; ++band)
    axis.moments.emplace_back(((band < 40 && band % 2 == 1) || band / 10 == 8 ? 2000 : 2050) + band * 0.13);
  Settings settings = plan.GetSettings();
  settings.end = Moment(2030.0);
  plan = Plan(settings, axis, std::vector(100, BandEncoding{SampleType::Int16, -1}));
  const cuda::CudaEngine engine(plan, {0, 64});
  BlockView block = MakeBlock(70, 100);
  ExpectRight(engine, block);
  EXPECT_EQ(std::exchange(device.bytesSent, 0), 70 * (39 + 10) * 2);
  block.pixelStride = 1;
  block.bandStride = 70;
  ExpectRight(engine, block);
  EXPECT_EQ(device.bytesSent, 70 * (20 + 10) * 2);
}

TEST_F(StandIn, SizesChunksByTheFreeMemory)
{
  device.memory = 100000;
  ExpectRight(cuda::CudaEngine(plan, {}), MakeBlock(300));
  device.memory = 200 << 20;
  const cuda::CudaEngine engine(plan, {});
  EXPECT_EQ(engine.ChunkPixels(), 32768);
  ExpectRight(engine, MakeBlock(33001));
}

TEST_F(StandIn, RefusesADeviceWithoutMemory)
{
  device.memory = 10000;
  ExpectRefusal([&] { cuda::CudaEngine(plan, {}); }, {"out of memory"});
}

TEST_F(StandIn, ReportsEveryFailedCallAndLeaksNothing)
{
  BlockView block = MakeBlock(25);
  block.pixelStride = 1;
  block.bandStride = 25;
  const auto run = [&] { RunEngine(cuda::CudaEngine(plan, {cuda::FindDevice({}), 10, 2, true}), plan, block); };
  run();
  for (int call = device.calls; call > 0; --call)
  {
    standin::Reset();
    device.failingCall = call;
    EXPECT_THROW(run(), Error) << "call " << call;
    EXPECT_EQ(device.liveResources, 0) << "call " << call;
  }
}

TEST_F(StandIn, ChecksItselfAtTheShapesOfTheRun)
{
  const std::unique_ptr<Engine> engine(BFASTMakeCudaEngine(plan, {}));
  const std::ptrdiff_t pixels = dynamic_cast<cuda::CudaEngine&>(*engine).ChunkPixels();
  ASSERT_GT(pixels, 1000);
  EXPECT_THAT(device.products, testing::Contains(cuda::Lane::RedoBatchPixels(pixels)));
  const std::vector<standin::Shape> checked = std::exchange(device.launches, {});
  ExpectRight(*engine, MakeBlock(pixels));
  EXPECT_THAT(checked, testing::Contains(device.launches.at(0)));
}

TEST_F(StandIn, RefusesADeviceThatComputesWronglyOrIsNotThere)
{
  ExpectRefusal([&] { BFASTMakeCudaEngine(plan, {EngineKind::Cuda, 2}); }, {"engine.cuda.device is 2", "2 devices"});
  EXPECT_EQ(cuda::FindDevice({EngineKind::Cuda, 3, true}), 1);
  device.multipliesWrongly = true;
  ExpectRefusal([&] { BFASTMakeCudaEngine(plan, {}); }, {"self-check"});
}
} // namespace
} // namespace bfast::test
