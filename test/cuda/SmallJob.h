#pragma once

#include "CudaEngine.h"
#include "standin/StandIn.h"
#include "support/Engines.h"

namespace bfast::test
{
/** A fresh stand-in, and complete int16 series of 24 dates, of which the last four lie after the end. */
class SmallJob : public testing::Test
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

  BlockView MakeBlock(std::ptrdiff_t pixelCount, std::ptrdiff_t bandCount = 24)
  {
    std::mt19937 random(9);
    samples.resize(pixelCount * bandCount);
    for (std::int16_t& sample : samples)
      sample = static_cast<std::int16_t>(random() % 1000);
    return {samples.data(), SampleType::Int16, pixelCount, bandCount, 1};
  }

  Results Expected(const BlockView& block) const { return RunEngine(*MakeReferenceEngine(plan), plan, block); }

  void ExpectRight(const Engine& engine, const BlockView& block) const
  {
    ExpectAgreement(RunEngine(engine, plan, block), Expected(block));
  }

  standin::Device& device = standin::GetDevice();
  Plan plan = MakePlan();
  std::vector<std::int16_t> samples;
};
} // namespace bfast::test
