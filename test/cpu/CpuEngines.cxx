#include "cpu/Variants.h"
#include "support/Engines.h"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <set>

namespace bfast::test
{
/** The per-pixel version, and the vector engine on each instruction set that it is compiled for and this CPU has. */
std::vector<EngineUnderTest> EnginesUnderTest()
{
  std::vector<EngineUnderTest> engines{{"Reference", MakeReferenceEngine, ""}};
  for (const cpu::Variant& variant : cpu::UsableVariants())
    engines.push_back({variant.name, variant.make, ""});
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

TEST(CpuEngine, UsesWhatTheKernelSaysTheCpuHas)
{
  std::ifstream cpuinfo("/proc/cpuinfo");
  const std::set<std::string> flags(std::istream_iterator<std::string>(cpuinfo), {});
  const std::string best = cpu::UsableVariants().front().name;
  EXPECT_EQ(best == "AVX3", flags.count("avx512vl") == 1);
  EXPECT_EQ(best == "AVX3" || best == "AVX2", flags.count("avx2") == 1);
}
} // namespace bfast::test
