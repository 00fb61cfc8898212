#include "bfast/Guard.h"

#include "core/methods/GuardSample.h"
#include "support/Message.h"

namespace bfast::test
{
TEST(Guard, SamplesAtMost4096Places)
{
  EXPECT_EQ(GuardStep(64, 64), 1);
  EXPECT_EQ(GuardStep(65, 64), 2);
  EXPECT_EQ(GuardStep(1, 4096), 1);
  EXPECT_EQ(GuardStep(10980, 10980), 172);
}

TEST(Guard, IsNotSilentlyLeftOut)
{
  Settings settings = Settings::ForWatch();
  settings.historyDates = 30;
  const Plan plan(settings, TimeAxis::Regular(40, 12, 2000), std::vector<BandEncoding>(40));
  ExpectRefusal([&] { MakeCpuEngine(plan); }, {"ApplyGuard"});
  const std::vector<float> values(40);
  ExpectRefusal([&] { ApplyGuard(plan, {values.data(), SampleType::Float32, 1, 40, 1}, 2); }, {"whole image"});
}
} // namespace bfast::test
