// How blocks become chunks. These also run under TSan.

#include "SmallJob.h"
#include "support/Message.h"

#include <future>

namespace bfast::test
{
namespace
{
using Queue = SmallJob;

void OnThreads(int count, const std::function<void(int)>& task)
{
  std::vector<std::thread> threads;
  threads.reserve(count);
  for (int thread = 0; thread < count; ++thread)
    threads.emplace_back(task, thread);
  for (std::thread& thread : threads)
    thread.join();
}

TEST_F(Queue, GathersFullChunksFromSmallTilesOnManyThreads)
{
  const cuda::CudaEngine engine(plan, {0, 320});
  const BlockView block = MakeBlock(64 * 3 * 7);
  const Results expected = Expected(block);
  Results results{expected.names, std::vector<float>(expected.values.size())};
  std::atomic<int> done = 0;
  const std::unique_ptr<BlockQueue> queue = engine.OpenQueue();
  OnThreads(64,
            [&](int thread)
            {
              for (int first = 21 * thread; first < 21 * (thread + 1); first += 7)
                queue->Add(block.Slice(first, 7), &results.values[first * results.names.size()], [&] { ++done; });
            });
  queue->Finish();
  EXPECT_EQ(done, 64 * 3);
  ExpectAgreement(results, expected);
  std::vector<unsigned> warps;
  for (const standin::Shape& launch : device.launches)
    if (launch.sharedBytes > 0)
      warps.push_back(launch.blocks);
  EXPECT_THAT(warps, testing::UnorderedElementsAre(10, 10, 10, 10, 2));
}

TEST_F(Queue, KeepsAllStreamsBusyAcrossBlocks)
{
  const cuda::CudaEngine engine(plan, {0, 32});
  const BlockView block = MakeBlock(32);
  // The device gets no further until all four streams have work, which they cannot if a block is waited for.
  std::atomic<int> waits = 0;
  std::promise<void> allBusy;
  device.beforeWait = [&, busy = allBusy.get_future().share()]
  {
    if (++waits == 4)
      allBusy.set_value();
    EXPECT_EQ(busy.wait_for(std::chrono::seconds(60)), std::future_status::ready);
  };
  std::vector results(6, std::vector<float>(32 * 4));
  const std::unique_ptr<BlockQueue> queue = engine.OpenQueue();
  for (std::vector<float>& ofBlock : results)
    queue->Add(block, ofBlock.data(), [] {});
  queue->Finish();
  for (const std::vector<float>& ofBlock : results)
    ExpectAgreement({plan.ResultBandNames(), ofBlock}, Expected(block));
}

TEST_F(Queue, TakesBlocksThatDifferInInterleavingAndMask)
{
  const cuda::CudaEngine engine(plan, {0, 96});
  const std::vector<std::uint8_t> mask{1, 0, 1, 1, 0, 1, 1, 1, 1, 0};
  const BlockView byPixel = MakeBlock(10);
  const BlockView masked{byPixel.samples, byPixel.type, 10, 24, 1, mask.data()};
  const BlockView byBand{byPixel.samples, byPixel.type, 10, 1, 10};
  const BlockView bytes{byPixel.samples, SampleType::UInt8, 10, 1, 10};
  const std::vector blocks{byPixel, masked, byPixel, byBand, byBand, bytes, byPixel.Slice(0, 0), masked};
  std::vector<std::vector<float>> results;
  const std::unique_ptr<BlockQueue> queue = engine.OpenQueue();
  for (const BlockView& block : blocks)
    queue->Add(block, results.emplace_back(block.pixelCount * 4).data(), [] {});
  queue->Finish();
  for (std::size_t i = 0; i < blocks.size(); ++i)
    ExpectAgreement({plan.ResultBandNames(), results[i]}, Expected(blocks[i]));
}

TEST_F(Queue, ServesManyRunsAtOnce)
{
  const cuda::CudaEngine engine(plan, {0, 32});
  const BlockView block = MakeBlock(130);
  OnThreads(7, [&](int /*thread*/) { ExpectRight(engine, block); });
}

TEST_F(Queue, LeavesTheEngineUsableAfterItIsDroppedOrFails)
{
  const cuda::CudaEngine engine(plan, {0, 32});
  const BlockView block = MakeBlock(300);
  std::vector<float> results(300 * 4);
  engine.OpenQueue()->Add(block, results.data(), [] { FAIL() << "its last chunk was never full"; });
  ExpectRefusal(
      [&]
      {
        const std::unique_ptr<BlockQueue> queue = engine.OpenQueue();
        queue->Add(block, results.data(), [] { throw Error("from the caller"); });
        queue->Finish();
      },
      {"from the caller"});
  device.failingCall = device.calls + 9;
  EXPECT_THROW(engine.Run(block, results.data()), Error);
  ExpectRight(engine, block);
}
} // namespace
} // namespace bfast::test
