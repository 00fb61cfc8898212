#pragma once

#include "bfast/Engine.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>

namespace bfast::test
{
struct EngineUnderTest
{
  std::string name;
  std::function<std::unique_ptr<Engine>(const Plan&)> make;
  /** Not empty where this machine cannot run it. */
  std::string skipReason;
};

/** For GoogleTest's messages. */
inline void PrintTo(const EngineUnderTest& engine, std::ostream* out)
{
  *out << engine.name;
}

/** Each test program defines this, and the tests of test/core/Engine*.cxx run on all that it gives. */
std::vector<EngineUnderTest> EnginesUnderTest();

/** Result bands by pixel and name. */
struct Results
{
  std::vector<std::string> names;
  std::vector<float> values;

  float At(std::size_t pixel, const std::string& name) const;
  Status StatusAt(std::size_t pixel) const { return static_cast<Status>(At(pixel, "status")); }
  bool HasSameBits(const Results& other) const;
  /** Returns the first so many bands of each pixel, with NaN for those that it lacks. */
  Results WithBands(const std::vector<std::string>& otherNames) const;
};

Results RunEngine(const Engine& engine, const Plan& plan, const BlockView& block);

/** Dates, codes and counts must be equal, and all else equal but for round-off. */
void ExpectAgreement(const Results& actual, const Results& expected);

/** Series, one after the other, with NaN for gaps. */
struct Stack
{
  TimeAxis axis;
  std::vector<double> values;

  std::ptrdiff_t BandCount() const { return static_cast<std::ptrdiff_t>(axis.moments.size()); }
  BlockView View() const;
  /** The guard of the process watch sees the pixels as one row. */
  Plan MakePlan(const Settings& settings) const;
  /** Appends a pixel whose value is a function of the band and its time. */
  void Add(const std::function<double(int, double)>& valueAt);
};

/** Seasonal series on unsorted, irregular dates from 2000 on, some of them twice; with steps, and every density of
 * gaps. */
Stack RandomStack(std::mt19937& random, int bandCount, int pixelCount);
/** The same on given dates. */
Stack RandomStack(std::mt19937& random, const TimeAxis& axis, int pixelCount);

/** For those stacks. Goes through every combination that matters as the trial's number grows. */
Settings VariedSettings(int trial);

class EngineTest : public testing::TestWithParam<EngineUnderTest>
{
protected:
  void SetUp() override;
  static Results Monitor(const Stack& stack, const Settings& settings);
};
} // namespace bfast::test
