// What only the interpreter can show of the kernels.

#include "SmallJob.h"
#include "core/engine/PixelSample.h"

namespace bfast::test
{
namespace
{
using Kernels = SmallJob;

TEST_F(Kernels, HoldNoInstructionThatIsUnknown)
{
  int count = 0;
  for (const auto& module : standin::Modules())
    for (const std::string& name : module->KernelNames())
    {
      EXPECT_NO_THROW(module->Find(name)) << name;
      ++count;
    }
  EXPECT_GT(count, 0) << "the objects hold no PTX: CMAKE_CUDA_ARCHITECTURES must name a virtual one";
}

TEST_F(Kernels, NeedNoLocalMemoryUpToOrderThree)
{
  Settings settings;
  settings.historyDates = 60;
  settings.layers = ParseLayers(AllLayerNames());
  for (int trial = 0; trial < 20; ++trial)
  {
    settings.order = trial / 4;
    settings.trend = trial % 2 == 0;
    const SampleType type = trial % 4 < 2 ? SampleType::Int16 : SampleType::Float32;
    plan = Plan(settings, TimeAxis::Regular(80, 23), std::vector(80, BandEncoding{type, 0}));
    for (const bool doubtsAll : {false, true})
    {
      device.counts = {};
      ExpectRight(cuda::CudaEngine(plan, {0, 32, 1, doubtsAll}), SimulatePixels(plan, 8).View());
      EXPECT_EQ(device.counts.localBytes > 0, settings.order > 3) << "trial " << trial;
    }
  }
}

TEST_F(Kernels, DecideMostSeriesInSinglePrecisionHoweverLong)
{
  Settings settings;
  settings.history = History::All;
  settings.layers = {Layer::Sigma};
  for (const auto& [dates, order] : {std::pair(300, 3), {300, MaxOrder}, {3000, 3}})
  {
    settings.historyDates = 2 * dates / 3;
    settings.order = order;
    plan =
        Plan(settings, TimeAxis::Regular(dates, dates / 13.1), std::vector(dates, BandEncoding{SampleType::Int16, 0}));
    device.launches.clear();
    const cuda::CudaEngine engine(plan, {0, 64, 1});
    ExpectRight(engine, SimulatePixels(plan, 64).View());
    EXPECT_LT(engine.RedoneShare(), 0.2) << dates << " dates at order " << order;
    EXPECT_EQ(device.launches.at(0).sharedBytes > 0, dates == 300);
  }
}

TEST_F(Kernels, CutLongHistoriesWithACloudySeasonInSinglePrecision)
{
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  Stack stack{TimeAxis::Regular(900, 30.3, 1988), {}};
  for (int pixel = 0; pixel < 256; ++pixel)
    stack.Add(
        [&](int, double time)
        { return std::fmod(time, 1) < 0.3 || random() % 2 == 0 ? NAN : normal(random) + (time < 2003 ? 1.5 : 0); });
  Settings settings;
  settings.start = Date{2013, 1, 1};
  settings.layers = {Layer::Sigma, Layer::HistoryCount};
  plan = stack.MakePlan(settings);
  const cuda::CudaEngine engine(plan, {0, 256, 1});
  ExpectRight(engine, stack.View());
  EXPECT_LT(engine.RedoneShare(), 0.04);
}

TEST_F(Kernels, RedoNeitherConstantNorEmptySeries)
{
  Settings settings = plan.GetSettings();
  settings.history = History::Roc;
  plan = Plan(settings, TimeAxis::Regular(24, 12), std::vector(24, BandEncoding{SampleType::Int16, -1}));
  const BlockView block = MakeBlock(2);
  std::fill_n(samples.begin(), 16, 7);
  std::fill_n(samples.begin() + 24, 24, -1);
  const cuda::CudaEngine engine(plan, {0, 32, 1});
  ExpectRight(engine, block);
  EXPECT_EQ(engine.TakeReport(), "The GPU redid 0 of 2 pixels in double precision (0.00%)");
  EXPECT_EQ(engine.TakeReport(), "");
}
} // namespace
} // namespace bfast::test
