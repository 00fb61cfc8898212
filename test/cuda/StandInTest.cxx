// What only the stand-in can show: traffic, allocations and failures.

#include "standin/StandIn.h"
#include "CudaEngine.h"
#include "bfast/Error.h"
#include "core/CudaEntry.h"
#include "support/Engines.h"
#include "support/Message.h"

#include <thread>

namespace bfast::test
{
namespace
{
/** Complete int16 series of 24 dates, of which the last four lie after the end. */
class StandIn : public testing::Test
{
protected:
  void SetUp() override { standin::Reset(); }
  void TearDown() override { standin::Reset(); }

  static Plan MakePlan()
  {
    Settings settings;
    settings.historyDates = 16;
    settings.end = Moment(2.6);
    settings.history = History::All;
    settings.order = 1;
    settings.layers = {Layer::Sigma};
    return {settings, TimeAxis::Regular(24, 12), std::vector(24, BandEncoding{SampleType::Int16, -1})};
  }

  BlockView MakeBlock(std::ptrdiff_t pixelCount)
  {
    std::mt19937 random(9);
    samples.resize(pixelCount * 24);
    for (std::int16_t& sample : samples)
      sample = static_cast<std::int16_t>(random() % 1000);
    return {samples.data(), SampleType::Int16, pixelCount, 24, 1};
  }

  void ExpectRight(const Engine& engine, const BlockView& block) const
  {
    ExpectAgreement(RunEngine(engine, plan, block), RunEngine(*MakeReferenceEngine(plan), plan, block));
  }

  standin::Device& device = standin::GetDevice();
  Plan plan = MakePlan();
  std::vector<std::int16_t> samples;
};

TEST_F(StandIn, SendsTheStoredTypeOnTwoStreamsAndAllocatesOnce)
{
  const auto engine = cuda::MakeCudaEngine(plan, {0, 50});
  const int allocations = device.allocations;
  ExpectRight(*engine, MakeBlock(175));
  EXPECT_EQ(device.bytesSent, 175 * 20 * 2);
  EXPECT_EQ(device.bytesReturned, 175 * 4 * 4 + 4 * 8) << "the bands, and two flags a chunk";
  EXPECT_EQ(device.busiest, 2);
  EXPECT_EQ(device.allocations, allocations);
}

TEST_F(StandIn, MultipliesOnlyByThePseudoInverseForCompleteSeries)
{
  const auto engine = cuda::MakeCudaEngine(plan, {0, 50});
  const BlockView block = MakeBlock(50);
  ExpectRight(*engine, block);
  EXPECT_EQ(device.multiplications, 50 * 4 * (16 + 20));
  samples[0] = -1;
  ExpectRight(*engine, block);
  EXPECT_GT(device.multiplications, 2 * 50 * 4 * (16 + 20));
}

TEST_F(StandIn, SizesChunksByTheFreeMemory)
{
  device.memory = 100000;
  ExpectRight(*cuda::MakeCudaEngine(plan, {}), MakeBlock(300));
  device.memory = 200 << 20;
  ExpectRight(*cuda::MakeCudaEngine(plan, {}), MakeBlock(30001));
  device.memory = 8000;
  ExpectRefusal([&] { cuda::MakeCudaEngine(plan, {}); }, {"out of memory"});
}

TEST_F(StandIn, ServesManyThreads)
{
  const auto engine = cuda::MakeCudaEngine(plan, {0, 20});
  const BlockView block = MakeBlock(130);
  std::vector<std::thread> threads(5);
  for (std::thread& thread : threads)
    thread = std::thread([&] { ExpectRight(*engine, block); });
  for (std::thread& thread : threads)
    thread.join();
}

TEST_F(StandIn, ReportsEveryFailedCallAndLeaksNothing)
{
  const BlockView block = MakeBlock(25);
  const auto run = [&] { RunEngine(*cuda::MakeCudaEngine(plan, {cuda::FindDevice({}), 10}), plan, block); };
  run();
  for (int call = device.calls; call > 0; --call)
  {
    standin::Reset();
    device.failingCall = call;
    EXPECT_THROW(run(), Error) << "call " << call;
    EXPECT_EQ(device.liveResources, 0) << "call " << call;
  }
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
