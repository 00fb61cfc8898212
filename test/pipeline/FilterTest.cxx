#include "bfast/Guard.h"
#include "core/methods/GuardRecord.h"
#include "otbBFASTLiteImageFilter.h"
#include "otbBFASTMonitorImageFilter.h"
#include "simulate/Scene.h"
#include "support/Message.h"

#include "itkCommand.h"
#include "otbImage.h"

#include <cstring>

namespace bfast::test
{
namespace
{
void SetThreadCount(itk::ProcessObject& filter, unsigned count)
{
#if ITK_VERSION_MAJOR >= 5
  filter.GetMultiThreader()->SetMaximumNumberOfThreads(count);
  filter.SetNumberOfWorkUnits(count);
#else
  filter.SetNumberOfThreads(count);
#endif
}

using Filter = otb::BFASTMonitorImageFilter;
using Region = itk::ImageRegion<2>;

/** A cloudy scene in memory whose first pixel is not numbered 0. */
class FilterTest : public testing::Test
{
protected:
  void SetUp() override
  {
    image->SetRegions(extent);
    image->SetNumberOfComponentsPerPixel(scene.BandCount());
    image->Allocate();
    std::array<double, 2> spacing{30, -30};
    image->SetSignedSpacing(spacing.data());
    image->SetOrigin(std::array<double, 2>{1000, 2000}.data());
    image->SetProjectionRef("LOCAL_CS[\"test\"]");
    std::vector<float> values(scene.BandCount());
    for (int pixel = 0; pixel < 90 * 60; ++pixel)
    {
      scene.Fill(pixel % 90, pixel / 90, values.data());
      std::copy(values.begin(), values.end(), image->GetBufferPointer() + pixel * values.size());
    }
    settings.start = Date{2016, 1, 1};
    settings.noData = Scene::CloudyNoData;
    settings.layers = {Layer::Sigma};
  }

  Filter::Pointer MakeFilter() const
  {
    Filter::Pointer filter = Filter::New();
    filter->SetInput(image);
    filter->SetSettings(settings);
    filter->SetTimeAxis(scene.Axis());
    return filter;
  }

  Scene scene{SceneKind::Cloudy, 1};
  Region extent{{{5, 7}}, {{90, 60}}};
  otb::VectorImage<std::int16_t>::Pointer image = otb::VectorImage<std::int16_t>::New();
  Settings settings;
};

class ProgressWatcher final : public itk::Command
{
public:
  using Self = ProgressWatcher;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  void Execute(const itk::Object* /*caller*/, const itk::EventObject& /*event*/) override {}
  void Execute(itk::Object* caller, const itk::EventObject& /*event*/) override
  {
    auto& filter = dynamic_cast<itk::ProcessObject&>(*caller);
    shares.push_back(filter.GetProgress());
    filter.SetAbortGenerateData(shares.back() > abortAfter);
  }

  std::vector<float> shares;
  float abortAfter = 2;
};

TEST_F(FilterTest, DescribesItsOutput)
{
  const Filter::Pointer filter = MakeFilter();
  filter->UpdateOutputInformation();
  const auto& output = *filter->GetOutput();
  EXPECT_EQ(output.GetLargestPossibleRegion(), extent);
  EXPECT_EQ(output.GetOrigin(), image->GetOrigin());
  EXPECT_EQ(output.GetSignedSpacing(), image->GetSignedSpacing());
  EXPECT_EQ(output.GetProjectionRef(), image->GetProjectionRef());
  EXPECT_THAT(output.GetImageMetadata().GetBandNames(), testing::ElementsAre("break", "magnitude", "status", "sigma"));
  EXPECT_TRUE(std::isnan(output.GetImageMetadata().Bands[0][otb::MDNum::NoData]));
  EXPECT_EQ(output.GetImageMetadata()["BFAST_START"], "2016-01-01");
}

TEST_F(FilterTest, GivesTheEnginesBitsForAnyRegionAndThreadCount)
{
  for (const Region& region : {extent, Region{{{6, 9}}, {{37, 21}}}, Region{{{94, 66}}, {{1, 1}}}})
    for (const unsigned threads : {1, 5})
    {
      const Filter::Pointer filter = MakeFilter();
      SetThreadCount(*filter, threads);
      filter->UpdateOutputInformation();
      filter->GetOutput()->SetRequestedRegion(region);
      filter->Update();
      ASSERT_EQ(filter->GetOutput()->GetBufferedRegion(), region);

      const auto width = static_cast<std::ptrdiff_t>(region.GetSize(0));
      std::vector<float> expected(4 * region.GetNumberOfPixels());
      const BlockView all{image->GetBufferPointer(), SampleType::Int16, 5400, scene.BandCount(), 1};
      for (std::ptrdiff_t row = 0; row < static_cast<std::ptrdiff_t>(region.GetSize(1)); ++row)
        filter->GetEngine().engine->Run(all.Slice(image->ComputeOffset(region.GetIndex()) + row * 90, width),
                                        &expected[4 * row * width]);
      EXPECT_EQ(std::memcmp(filter->GetOutput()->GetBufferPointer(), expected.data(), expected.size() * sizeof(float)),
                0);
    }
}

TEST_F(FilterTest, SkipsWhatTheMaskExcludes)
{
  const auto mask = otb::Image<std::uint8_t>::New();
  mask->SetRegions(extent);
  mask->Allocate(true);
  mask->SetPixel({{20, 30}}, 9);
  const Filter::Pointer filter = MakeFilter();
  filter->SetMask(mask);
  ExpectRefusal([&] { filter->Update(); }, {"mask", "origin"});

  mask->CopyInformation(image);
  mask->Modified();
  filter->Update();
  EXPECT_EQ(filter->GetStatusCounts()[static_cast<int>(Status::NoData)], 90 * 60 - 1);
  EXPECT_LT(filter->GetOutput()->GetPixel({{20, 30}})[StatusBand], 2);
}

TEST_F(FilterTest, ResumesAnotherFiltersOutput)
{
  settings.layers = {Layer::State};
  const Filter::Pointer whole = MakeFilter();
  settings.end = Date{2017, 1, 1};
  const Filter::Pointer first = MakeFilter();
  settings.end.reset();
  settings.order = 2;
  const Filter::Pointer update = MakeFilter();
  update->SetEarlierResult(first->GetOutput());
  ExpectRefusal([&] { update->Update(); }, {"order is 2 here and 3 there"});

  settings.order = 3;
  update->SetSettings(settings);
  update->Update();
  whole->Update();
  EXPECT_EQ(update->GetStatusCounts(), whole->GetStatusCounts());
  EXPECT_NE(update->GetStatusCounts(), first->GetStatusCounts());
  EXPECT_EQ(update->GetPlan().ResultBandNames(), whole->GetPlan().ResultBandNames());
}

TEST_F(FilterTest, ReportsProgressAndAborts)
{
  const auto watcher = ProgressWatcher::New();
  const Filter::Pointer filter = MakeFilter();
  SetThreadCount(*filter, 1);
  filter->AddObserver(itk::ProgressEvent(), watcher);
  filter->Update();
  EXPECT_GT(watcher->shares.size(), 10U);
  EXPECT_TRUE(std::is_sorted(watcher->shares.begin(), watcher->shares.end()));

  watcher->abortAfter = 0.2F;
  filter->Modified();
  EXPECT_THROW(filter->Update(), itk::ProcessAborted);
  EXPECT_LT(filter->GetStatusCounts()[0] + filter->GetStatusCounts()[1], 90 * 60 / 2);
}

TEST_F(FilterTest, LiteGivesTheEnginesBitsAndAborts)
{
  LiteSettings lite;
  lite.noData = Scene::CloudyNoData;
  lite.layers = {LiteLayer::BreakCount};
  const auto filter = otb::BFASTLiteImageFilter::New();
  filter->SetInput(image);
  filter->SetSettings(lite);
  filter->SetTimeAxis(scene.Axis());
  SetThreadCount(*filter, 3);
  filter->Update();
  std::vector<float> expected(extent.GetNumberOfPixels() * 4);
  const auto pixels = static_cast<std::ptrdiff_t>(extent.GetNumberOfPixels());
  MakeCpuEngine(filter->GetPlan())
      ->Run({image->GetBufferPointer(), SampleType::Int16, pixels, scene.BandCount(), 1}, expected.data());
  EXPECT_EQ(std::memcmp(filter->GetOutput()->GetBufferPointer(), expected.data(), expected.size() * sizeof(float)), 0);
  EXPECT_GT(filter->GetStatusCounts()[1], 1000);

  const auto watcher = ProgressWatcher::New();
  watcher->abortAfter = 0.01F;
  filter->AddObserver(itk::ProgressEvent(), watcher);
  SetThreadCount(*filter, 1);
  filter->Modified();
  EXPECT_THROW(filter->Update(), itk::ProcessAborted);
  EXPECT_LT(filter->GetStatusCounts()[0] + filter->GetStatusCounts()[1], 500);
}

TEST_F(FilterTest, WatchesAnyRegionWithTheGuardOfTheWholeImageAndJoinsAnotherResult)
{
  // The last five dates are hazy.
  std::int16_t* values = image->GetBufferPointer();
  for (int i = 0; i < 90 * 60 * 300; ++i)
    if (i % 300 >= 295 && values[i] != Scene::CloudyNoData)
      values[i] -= 3000;
  const Filter::Pointer other = MakeFilter();
  settings = Settings::ForWatch();
  settings.start = Date{2016, 1, 1};
  settings.noData = Scene::CloudyNoData;
  settings.layers = {Layer::Phase, Layer::Joint};
  const Filter::Pointer filter = MakeFilter();
  ExpectRefusal([&] { filter->UpdateOutputInformation(); }, {"The layer joint needs"});
  filter->SetOtherResult(other->GetOutput());
  filter->UpdateOutputInformation();
  const Region corner{{{85, 57}}, {{10, 10}}};
  filter->GetOutput()->SetRequestedRegion(corner);
  filter->GetOutput()->Update();

  const BlockView all{image->GetBufferPointer(), SampleType::Int16, 90L * 60, scene.BandCount(), 1};
  const Plan plan = ApplyGuard(
      {settings, scene.Axis(), std::vector(scene.BandCount(), BandEncoding{SampleType::Int16, {}})}, all, 90);
  ASSERT_FALSE(plan.GetArchive().guard->shifts.empty());
  EXPECT_EQ(filter->GetOutput()->GetImageMetadata().ExtraKeys.at("BFAST_GUARD_SHIFTS"),
            RecordGuard(*plan.GetArchive().guard).at("BFAST_GUARD_SHIFTS"));
  std::vector<float> expected(all.pixelCount * 6);
  MakeCpuEngine(plan)->Run(all, expected.data());
  int joined = 0;
  for (std::ptrdiff_t pixel = 0; pixel < 100; ++pixel)
  {
    const float* bands = filter->GetOutput()->GetBufferPointer() + pixel * 6;
    EXPECT_EQ(bands[3], expected[((50 + pixel / 10) * 90 + 80 + pixel % 10) * 6 + 3]);
    EXPECT_EQ(bands[5] > 0, bands[2] == 1 || other->GetOutput()->GetBufferPointer()[pixel * 4 + 2] == 1);
    joined += bands[5] >= 2 ? 1 : 0;
  }
  EXPECT_GT(joined, 0);
}

TEST_F(FilterTest, NamesDatesThatDoNotMatchAndFillValues)
{
  settings.noData.reset();
  const Filter::Pointer filter = MakeFilter();
  filter->Update();
  EXPECT_THAT(filter->GetFillWarning().value_or(""), testing::HasSubstr("-nodata -32768"));
  filter->SetTimeAxis(TimeAxis::Regular(299, 23));
  ExpectRefusal([&] { filter->Update(); }, {"299 dates", "300 bands"});
}
} // namespace
} // namespace bfast::test
