#include "support/Engines.h"
#include "support/Message.h"

#include "core/plan/PlanView.h"

namespace bfast::test
{
namespace
{
/** 2010 to 2015, on the first of each month. */
Stack Monthly()
{
  Stack stack;
  for (int month = 0; month < 72; ++month)
    stack.axis.moments.emplace_back(Date{2010 + month / 12, 1 + month % 12, 1});
  return stack;
}

void ExpectRefused(const std::function<void(Settings&)>& change, const std::vector<std::string>& parts)
{
  Settings settings;
  settings.start = Date{2014, 1, 1};
  change(settings);
  ExpectRefusal([&] { Monthly().MakePlan(settings); }, parts);
}
} // namespace

TEST(Time, FollowsRsYearOf365Days)
{
  EXPECT_EQ(Moment(Date{2020, 1, 1}).Time(), 2020);
  EXPECT_EQ(Moment(Date{2020, 2, 29}).Time(), Moment(Date{2020, 3, 1}).Time());
  EXPECT_DOUBLE_EQ(Moment(Date{2020, 12, 31}).Time(), 2020 + 364 / 365.0);
  EXPECT_EQ(Moment(2016.5).Day().ToString(), "2016-07-02");
  EXPECT_FALSE((Date{2100, 2, 29}.IsValid()));
  EXPECT_FALSE(Date::FromDayOfYear(2021, 366));
}

TEST(Plan, RefusesValuesOutOfRange)
{
  ExpectRefused([](Settings& s) { s.order = 11; }, {"order", "0 to 10", "11"});
  ExpectRefused([](Settings& s) { s.h = 0; }, {"h must", "at most 1"});
  ExpectRefused([](Settings& s) { s.h = NAN; }, {"h must"});
  ExpectRefused([](Settings& s) { s.level = 0.3; }, {"level", "0.001 to 0.2"});
  ExpectRefused([](Settings& s) { s.horizon = 1; }, {"horizon", "above 1"});
  ExpectRefused([](Settings& s) { s.rocLevel = 0.1; }, {"history.roc.level", "0.05"});
  ExpectRefused([](Settings& s) { s.window = 0; }, {"window"});
  ExpectRefused([](Settings& s) { s.minMagnitude = -1; }, {"minmag", "direction"});
  ExpectRefused([](Settings& s) { s.validMax = *(s.validMin = 5) - 1; }, {"valid.max", "valid.min"});
  ExpectRefused([](Settings& s) { s.history = History::From; }, {"history.from.date"});
  ExpectRefused([](Settings& s) { s.historyDates = 5; }, {"start", "nhist"});
  ExpectRefusal([] { ParseLayers("sigma,rmse"); }, {"rmse", "adj_r2"});
  ExpectRefusal([] { ParseLayers("sigma,sigma"); }, {"twice"});
}

TEST(Plan, RefusesEmptyPeriodsWithTheRangeOfTheDates)
{
  ExpectRefused([](Settings& s) { s.start = Date{2010, 1, 1}; }, {"no history", "2010-01-01 to 2015-12-01"});
  ExpectRefused([](Settings& s) { s.start = Date{2015, 12, 2}; }, {"no date to monitor", "2015-12-01"});
  ExpectRefused([](Settings& s) { s.end = Date{2013, 1, 1}; }, {"end 2013-01-01 is before start", "2015-12-01"});
}

TEST(Plan, NamesTheOrderThatTheDatesCanCarry)
{
  Settings settings;
  settings.historyDates = 20;
  ExpectRefusal([&] { Stack{TimeAxis::Regular(30, 1, 1990), {}}.MakePlan(settings); }, {"-order 0"});
  ExpectRefusal([&] { Stack{TimeAxis::Regular(30, 4, 1990), {}}.MakePlan(settings); }, {"-order 2"});
}

TEST(Plan, KeepsOneWaveAtHalfTheFrequency)
{
  Settings settings;
  settings.historyDates = 20;
  settings.order = 2;
  EXPECT_THAT((Stack{TimeAxis::Regular(30, 4, 1990), {}}.MakePlan(settings).TermNames()),
              testing::ElementsAre("intercept", "trend", "cos1", "cos2", "sin1"));
  EXPECT_THAT((Stack{TimeAxis::Regular(30, 4, 1990.125), {}}.MakePlan(settings).TermNames()),
              testing::ElementsAre("intercept", "trend", "cos1", "sin1", "sin2"));
}

TEST(Plan, UsesOnlyThePeriodAndWarnsPastTheHorizon)
{
  Settings settings;
  settings.history = History::From;
  settings.historyFrom = Date{2011, 1, 1};
  settings.start = Date{2012, 1, 1};
  settings.end = Date{2014, 1, 1};
  const Plan plan = Monthly().MakePlan(settings);
  EXPECT_EQ(plan.UsedBands().front(), 12);
  EXPECT_EQ(plan.UsedBands().back(), 48);
  EXPECT_EQ(plan.View().productCount, 21);
  EXPECT_THAT(plan.Warnings(), testing::IsEmpty());
  settings.horizon = 2;
  EXPECT_THAT(Monthly().MakePlan(settings).Warnings(),
              testing::ElementsAre(testing::HasSubstr("past the horizon of 2")));
}
} // namespace bfast::test
