// Compares every engine with the results of R's bfast 1.7.2 that test/r holds. No pixel is left out.

#include "bfast/Dates.h"
#include "core/methods/Method.h"
#include "support/Engines.h"

#include <fstream>
#include <iterator>

namespace bfast::test
{
namespace
{
using Cells = std::vector<std::string>;

std::vector<Cells> ReadTable(const std::string& name)
{
  std::ifstream file(BFAST_R_RESULTS "/" + name + ".csv");
  std::vector<Cells> rows;
  for (std::string line; std::getline(file, line);)
  {
    std::istringstream cells(line + ',');
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');)
      rows.back().push_back(cell);
  }
  return rows;
}

Stack ReadSimulatedStack(const std::string& name)
{
  const std::vector<Cells> rows = ReadTable(name);
  Stack stack;
  for (const Cells& row : rows)
    stack.axis.moments.push_back(ParseMoment(row[0], name));
  for (std::size_t column = 1; column < rows.at(0).size(); ++column)
    stack.Add([&](int band, double /*time*/)
              { return rows[band][column].empty() ? NAN : std::stod(rows[band][column]); });
  return stack;
}

std::vector<double> NumbersIn(const std::string& cell)
{
  std::istringstream text(cell);
  return {std::istream_iterator<double>(text), {}};
}

/** Dates are at least a week apart, which is 40 times this. */
constexpr double SameDate = 5e-4;

using Comparison = std::function<void(const Results&, int pixel, const Cells& expected)>;

/** Returns the number of pixels that were compared. */
int CompareWithR(const EngineUnderTest& engine, const std::string& methodName, const std::string& layers,
                 const Comparison& compare)
{
  const std::vector<Cells> expected = ReadTable("results");
  int count = 0;
  for (const Cells& given : ReadTable("cases"))
  {
    if (given[2] != methodName)
      continue;
    KeyValues keys{{"layers", layers}};
    std::istringstream words(given[3]);
    for (std::string key, value; words >> key >> value;)
      keys[key.substr(1)] = value;
    const std::shared_ptr<Method> method = MakeMethod(methodName);
    method->Settle(keys);
    const Stack stack = ReadSimulatedStack(given[1]);
    const Plan plan = method->MakePlan(stack.axis, std::vector<BandEncoding>(stack.BandCount()));
    const Results results = RunEngine(*engine.make(plan), plan, stack.View());
    for (const Cells& row : expected)
      if (row[0] == given[0])
      {
        SCOPED_TRACE(row[0] + ", pixel " + row[1]);
        compare(results, std::stoi(row[1]), row);
        ++count;
      }
  }
  return count;
}

void CompareMonitor(const Results& results, int pixel, const Cells& expected)
{
  ASSERT_EQ(results.StatusAt(pixel), expected[2].empty() ? Status::NoBreak : Status::Break);
  for (const double time : NumbersIn(expected[2]))
    EXPECT_NEAR(results.At(pixel, "break"), time, SameDate);
  const double sigma = std::stod(expected[5]);
  const double magnitude = std::stod(expected[3]);
  EXPECT_NEAR(results.At(pixel, "magnitude"), magnitude, 1e-4 * (sigma + std::abs(magnitude)));
  EXPECT_NEAR(results.At(pixel, "history_start"), std::stod(expected[4]), SameDate);
  EXPECT_NEAR(results.At(pixel, "sigma"), sigma, 1e-4 * sigma);
}

void CompareLite(const Results& results, int pixel, const Cells& expected)
{
  const std::vector<double> times = NumbersIn(expected[2]);
  const std::vector<double> magnitudes = NumbersIn(expected[3]);
  ASSERT_EQ(results.At(pixel, "break_count"), times.size());
  for (std::size_t i = 0; i < times.size(); ++i)
  {
    const std::string number = std::to_string(i + 1);
    EXPECT_NEAR(results.At(pixel, "break_" + number), times[i], SameDate);
    EXPECT_NEAR(results.At(pixel, "magnitude_" + number), magnitudes.at(i), 1e-4 * std::abs(magnitudes.at(i)));
  }
}
} // namespace

TEST_P(EngineTest, MonitorsAsRDoes)
{
  EXPECT_EQ(CompareWithR(GetParam(), "monitor", "history_start,sigma", CompareMonitor), 18 * 32);
}

TEST_P(EngineTest, SegmentsAsRDoes)
{
  if (GetParam().name.rfind("Cuda", 0) == 0)
    GTEST_SKIP() << "BFAST Lite runs on the CPU";
  EXPECT_EQ(CompareWithR(GetParam(), "lite", "break_count,breaks", CompareLite), 3 * 32);
}
} // namespace bfast::test
