// A state of the process watch from each engine, with scenes that come in any order, against one run.

#include "bfast/Guard.h"
#include "core/methods/StateFormat.h"
#include "support/Engines.h"

#include <algorithm>

namespace bfast::test
{
namespace
{
constexpr int PixelCount = 48;

/** A scene is one band, and the day on which it reaches the service. */
struct Scene
{
  Date day;
  int arrival;
  std::vector<double> values;
};

Date DayFrom2000(int days)
{
  return *Date::FromDayOfYear(2000 + days / 365, 1 + days % 365);
}

/** Makes three years of history and two to monitor, in order of arrival. Pixels are cleared and grow back, some dates
 * are hazy, and some come as two tiles that do not overlap. */
std::vector<Scene> MakeScenes(std::mt19937& random, int late)
{
  std::normal_distribution<double> normal;
  std::vector<int> cleared(PixelCount);
  std::generate(cleared.begin(), cleared.end(), [&] { return 900 + static_cast<int>(random() % 1200); });
  std::vector<Scene> scenes;
  for (int day = 0; day < 5 * 365; day += 1 + static_cast<int>(random() % (day < 3 * 365 ? 50 : 20)))
  {
    const double haze = random() % 6 == 0 ? 25 : 0;
    const int edge = random() % 4 == 0 ? static_cast<int>(random() % PixelCount) : PixelCount;
    const std::size_t first = scenes.size();
    // A leap day may lie between the two dates, so a delay stays two days under the limit.
    for (int tile = 0; tile < (edge < PixelCount ? 2 : 1); ++tile)
      scenes.push_back({DayFrom2000(day), day + (day < 3 * 365 ? -late : static_cast<int>(random() % (late - 1))),
                        std::vector<double>(PixelCount, NAN)});
    // The first pixel has no value before the last year.
    for (int pixel = day < 4 * 365 ? 1 : 0; pixel < PixelCount; ++pixel)
    {
      const bool isBare = day >= cleared[pixel] && (day - cleared[pixel]) % 300 < 120;
      if (random() % 5 != 0)
        scenes[first + (pixel < edge ? 0 : 1)].values[pixel] =
            80 + 4 * normal(random) - (isBare ? 35 : 0) - (day < 3 * 365 ? 0 : haze);
    }
  }
  std::stable_sort(scenes.begin(), scenes.end(), [](auto& a, auto& b) { return a.arrival < b.arrival; });
  return scenes;
}

Stack StackOf(const std::vector<Scene>& scenes, std::size_t first, std::size_t end)
{
  Stack stack;
  for (std::size_t i = first; i < end; ++i)
    stack.axis.moments.emplace_back(scenes[i].day);
  for (int pixel = 0; pixel < PixelCount; ++pixel)
    stack.Add([&](int band, double) { return scenes[first + band].values[pixel]; });
  return stack;
}

/** A service keeps only what a file would: the bands and the metadata. */
class Service
{
public:
  Service(const EngineUnderTest& engine, const Settings& settings, const Stack& stack) : m_Settings(settings)
  {
    const Plan plan = stack.MakePlan(settings);
    results = RunEngine(*engine.make(plan), plan, stack.View());
    Store(plan);
  }

  AlertCounts Update(const Stack& stack)
  {
    Plan plan(m_Settings, stack.axis, std::vector<BandEncoding>(stack.BandCount()),
              StateRecord::Read(items, "the state").archive);
    results = results.WithBands(plan.ResultBandNames());
    plan = ApplyGuard(plan, stack.View(), PixelCount, results.values.data());
    const std::unique_ptr<Engine> engine = MakeReferenceEngine(plan);
    engine->Run(stack.View(), results.values.data());
    Store(plan);
    return engine->CountAlerts();
  }

  double Total(const std::string& band) const
  {
    double total = 0;
    for (std::size_t pixel = 0; pixel < PixelCount; ++pixel)
      total += std::fmax(0, results.At(pixel, band));
    return total;
  }

  Results results;
  Metadata items;

private:
  void Store(const Plan& plan)
  {
    items = DescribeRun(plan, {});
    items.merge(StateRecord{plan.GetArchive()}.Items(m_Settings));
  }

  Settings m_Settings;
};

Settings SettingsOfTrial(int trial)
{
  Settings settings = Settings::ForWatch();
  settings.start = Date{2003, 1, 1};
  settings.history = trial % 4 == 3 ? History::Roc : History::All;
  settings.trend = trial % 5 == 4;
  settings.watchShare = 0.15;
  settings.watchRecover = 4;
  // With 1, five hazy views give exactly the evidence that confirms.
  settings.watchConfirm = trial % 2 == 0 ? 1.25 : 1;
  settings.watchLate = std::array{60, 20, 200}.at(trial % 3);
  settings.watchGuard = trial % 7 != 6;
  if (trial % 6 == 5)
    settings.months = {1, 2, 3, 4, 5, 8, 9, 10, 11};
  settings.layers = ParseLayers("phase,onset,raised,retracted,recovery,first_break,break_count,break_date,"
                                "monitor_count,process_max,process_mean,sigma");
  return settings;
}
} // namespace

TEST_P(EngineTest, AnyOrderOfArrivalWithinLateGivesOneRun)
{
  std::mt19937 random(31);
  std::int64_t undone = 0;
  for (int trial = 0; trial < 18; ++trial)
  {
    SCOPED_TRACE(trial);
    Settings settings = SettingsOfTrial(trial);
    const std::vector<Scene> scenes = MakeScenes(random, settings.watchLate);
    const Stack all = StackOf(scenes, 0, scenes.size());
    const Plan whole = all.MakePlan(settings);
    const Results expected = RunEngine(*MakeReferenceEngine(whole), whole, all.View());

    // The first run may end before there is anything to monitor.
    const auto isHistory = [](const Scene& scene) { return scene.day.year < 2003; };
    std::size_t done = std::count_if(scenes.begin(), scenes.end(), isHistory) + (trial % 2 == 0 ? 0 : random() % 20);
    settings.layers.push_back(Layer::State);
    Service service(GetParam(), settings, StackOf(scenes, 0, done));
    while (done < scenes.size())
    {
      const std::size_t end = std::min(scenes.size(), done + 1 + (random() % 2 == 0 ? 0 : random() % 15));
      const double breaksBefore = service.Total("break_count");
      // An update gets the new scenes, or some earlier ones too, or the whole folder.
      const AlertCounts counts =
          service.Update(StackOf(scenes, std::array<std::size_t, 3>{done, done - 3, 0}.at(random() % 3), end));
      ASSERT_EQ(counts.confirmed - counts.undone, service.Total("break_count") - breaksBefore);
      undone += counts.undone;
      done = end;
    }
    ExpectAgreement(service.results.WithBands(expected.names), expected);
    EXPECT_GT(service.Total("break_count"), PixelCount / 2);
    EXPECT_EQ(service.items["BFAST_GUARD_WARNED"], DescribeRun(whole, {})["BFAST_GUARD_WARNED"]);
    EXPECT_LT(service.results.names.size(), expected.names.size() + 35 + settings.watchLate / 4);
  }
  EXPECT_GT(undone, 0);
}
} // namespace bfast::test
