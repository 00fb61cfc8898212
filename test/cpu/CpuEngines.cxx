#include "support/Engines.h"

#include <hwy/targets.h>

#include <algorithm>

namespace bfast::test
{
/** The per-pixel version, and the vector engine on each instruction set that it is compiled for and this CPU has. */
std::vector<EngineUnderTest> EnginesUnderTest()
{
  std::vector<EngineUnderTest> engines{{"Reference", MakeReferenceEngine, ""}};
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
  {
    const auto make = [target](const Plan& plan)
    {
      hwy::SetSupportedTargetsForTest(target);
      std::unique_ptr<Engine> engine = MakeCpuEngine(plan);
      hwy::SetSupportedTargetsForTest(0);
      return engine;
    };
    engines.push_back({hwy::TargetName(target), make, ""});
  }
  return engines;
}

TEST(CpuEngine, DispatchesToEachInstructionSet)
{
  Settings settings;
  settings.historyDates = 20;
  const Plan plan = Stack{TimeAxis::Regular(30, 12), {}}.MakePlan(settings);
  std::vector<std::string> names;
  for (const EngineUnderTest& engine : EnginesUnderTest())
    names.push_back(engine.make(plan)->Describe());
  EXPECT_EQ(MakeCpuEngine(plan)->Describe(), names.at(1)) << "the best one";
  EXPECT_EQ(std::unique(names.begin(), names.end()), names.end());
}
} // namespace bfast::test
