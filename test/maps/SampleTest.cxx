// Many samples from simulated maps whose truth is known.

#include "maps/sample/Sample.h"
#include "maps/estimate/Estimate.h"
#include "maps/page/LabelTask.h"
#include "support/Message.h"

#include <numeric>
#include <random>
#include <set>

namespace bfast::test
{
namespace
{
constexpr std::int16_t NoClass = -1;

/** This map is in degrees, from 75 north to the equator, so its pixels differ in area by a factor of four. */
struct WorldMap
{
  WorldMap(int width, int height) : extent{0, 0, width, height}, classes(extent.PixelCount()) {}

  std::int16_t& At(int x, int y) { return classes[extent.IndexOf(x, y)]; }

  maps::ClassMap Open(int threads = 1, std::ptrdiff_t memory = 1 << 24) const
  {
    const auto read = [this](const Area& area, const BlockTasks& tasks) {
      tasks.consume(area, {&classes[extent.IndexOf(0, area.y)], SampleType::Int16, area.PixelCount(), 1, 1}, 0);
    };
    const double side = 75.0 / extent.height;
    PlacedRaster raster{{},
                        {extent.width, extent.height, {0, side, 0, 75, 0, -side}, SRS_WKT_WGS84_LAT_LONG},
                        [=](const ReadRequest&) { return read; }};
    raster.description.bands.emplace_back().encoding = {SampleType::Int16, NoClass};
    return {raster, "map", nullptr, threads, memory};
  }

  /** Takes the area between two parallels of WGS 84 from its closed form. */
  double HectaresInRow(int y) const
  {
    constexpr double Eccentricity = 0.0818191908426, PolarRadius = 6356752.3142;
    const double side = 75.0 / extent.height * M_PI / 180;
    const auto fromEquator = [&](int row)
    {
      const double sine = Eccentricity * std::sin((extent.height - row) * side);
      return PolarRadius * PolarRadius / 2 / Eccentricity * (sine / (1 - sine * sine) + std::atanh(sine));
    };
    return side * (fromEquator(y) - fromEquator(y + 1)) / 1e4;
  }

  Area extent;
  std::vector<std::int16_t> classes;
};

maps::Sample Draw(maps::ClassMap& map, const maps::SampleDesign& design)
{
  return DrawSample(map, design, [](double /*share*/) {});
}

/** Each point is its stratum's name, its column and its row. */
std::vector<std::tuple<std::string, int, int>> PointsOf(const maps::Sample& sample)
{
  std::vector<std::tuple<std::string, int, int>> points;
  points.reserve(sample.points.size());
  for (const maps::Sample::Point& point : sample.points)
    points.emplace_back(sample.strata[point.stratum].Name(), point.column, point.row);
  return points;
}

struct Simulation
{
  /** Clearings are commoner in the north. The map misses their rims and some whole ones, and has false alarms. */
  Simulation()
  {
    std::mt19937 random(1);
    for (const Area& square : CutByGrid(map.extent, 6, 6))
    {
      const bool isCleared = static_cast<int>(random() % 1000) < 350 - 2 * square.y;
      const bool isMapped = random() % 100 < (isCleared ? 80 : 3);
      const Area core = WithMargin(square, -1);
      for (int y = square.y; y < square.y + square.height; ++y)
        for (int x = square.x; x < square.x + square.width; ++x)
        {
          truth.At(x, y) = isCleared ? 1 : 0;
          map.At(x, y) = isMapped && !IsEmpty(core.Intersect({x, y, 1, 1})) ? 1 : 0;
          cleared += truth.At(x, y) * map.HectaresInRow(y);
          mapped += map.At(x, y) * map.HectaresInRow(y);
          found += truth.At(x, y) * map.At(x, y) * map.HectaresInRow(y);
        }
    }
  }

  maps::ClassEstimate EstimateClearing(const maps::Sample& sample)
  {
    maps::LabelledSample labelled{{"0", "1"}, {}};
    for (const maps::Sample::Stratum& stratum : sample.strata)
      labelled.strata.push_back({stratum.Name(), stratum.hectares});
    for (const maps::Sample::Point& point : sample.points)
      ++labelled.strata[point.stratum]
            .counts[{sample.strata[point.stratum].Class(), truth.At(point.column, point.row)}];
    return EstimateAreas(labelled).classes[1];
  }

  WorldMap map{300, 150}, truth{300, 150};
  double cleared = 0, mapped = 0, found = 0;
};

TEST(Sample, GivesAnUnbiasedAreaWhoseIntervalCoversTheTruth)
{
  constexpr int Rounds = 2000;
  Simulation simulation;
  maps::ClassMap map = simulation.map.Open();
  double sum = 0, squares = 0;
  int covered = 0, coveredProducers = 0;
  for (int seed = 1; seed <= Rounds; ++seed)
  {
    const maps::ClassEstimate estimate = simulation.EstimateClearing(Draw(map, {500, 50, 1, seed}));
    const double error = estimate.hectares.value - simulation.cleared;
    sum += error;
    squares += error * error;
    covered += std::abs(error) <= estimate.hectares.margin ? 1 : 0;
    coveredProducers +=
        std::abs(estimate.producers.value - simulation.found / simulation.cleared) <= estimate.producers.margin ? 1 : 0;
  }
  std::cout << "Counting pixels errs by " << 100 * (simulation.mapped / simulation.cleared - 1)
            << "%, and the mean estimate by " << 100 * sum / Rounds / simulation.cleared
            << "%. The interval covers the truth in " << covered << " of " << Rounds << " samples.\n";
  EXPECT_LT(simulation.mapped, 0.6 * simulation.cleared);
  // The mean error is within three of its own standard errors, and so is the coverage.
  EXPECT_LT(std::abs(sum / Rounds), 3 * std::sqrt(squares) / Rounds);
  EXPECT_NEAR(1.0 * covered / Rounds, 0.95, 0.015);
  EXPECT_NEAR(1.0 * coveredProducers / Rounds, 0.95, 0.015);
}

TEST(Sample, GivesEachPixelAChanceThatFollowsItsArea)
{
  constexpr int Rounds = 1000, Count = 100;
  const WorldMap world(16, 100);
  maps::ClassMap map = world.Open();
  std::vector<int> wins(world.classes.size());
  for (int seed = 1; seed <= Rounds; ++seed)
    for (const maps::Sample::Point& point : Draw(map, {Count, 2, 0, seed}).points)
      ++wins[world.extent.IndexOf(point.column, point.row)];
  double hectares = 0;
  for (int y = 0; y < 100; ++y)
    hectares += 16 * world.HectaresInRow(y);
  EXPECT_NEAR(Draw(map, {}).strata[0].hectares / hectares, 1, 1e-5);
  double chiSquare = 0;
  for (int pixel = 0; pixel < 1600; ++pixel)
  {
    const double chance = Count * world.HectaresInRow(pixel / 16) / hectares;
    chiSquare += std::pow(wins[pixel] - Rounds * chance, 2) / (Rounds * chance * (1 - chance));
  }
  EXPECT_NEAR(chiSquare, 1600, 3 * std::sqrt(2 * 1600));
}

std::string StratumByHand(WorldMap& world, int x, int y, int buffer)
{
  const Area around = world.extent.Intersect(WithMargin({x, y, 1, 1}, buffer));
  for (const Area& pixel : CutByGrid(around, 1, 1))
    if (world.At(x, y) == 0 && world.At(pixel.x, pixel.y) != 0 && world.At(pixel.x, pixel.y) != NoClass)
      return "buffer";
  return std::to_string(world.At(x, y));
}

TEST(Sample, HasTheRightStrataAndTheSamePointsForAnyMemoryAndThreads)
{
  std::mt19937 random(2);
  for (int round = 0; round < 40; ++round)
  {
    WorldMap world(2 + static_cast<int>(random() % 300), 150 + static_cast<int>(random() % 100));
    for (std::int16_t& value : world.classes)
      value = static_cast<std::int16_t>(random() % 30 == 0 ? static_cast<int>(random() % 6) - 3 : 0);
    const maps::SampleDesign design{200, 10, round % 4, round};
    maps::ClassMap whole = world.Open();
    maps::ClassMap inStrips = world.Open(3, static_cast<std::ptrdiff_t>(random() % 50000));
    const maps::Sample sample = Draw(whole, design);
    const maps::Sample again = Draw(inStrips, design);
    const auto points = PointsOf(sample);
    ASSERT_EQ(points, PointsOf(again));
    EXPECT_EQ(std::set(points.begin(), points.end()).size(), 200);
    for (const auto& [stratum, x, y] : points)
      EXPECT_EQ(stratum, StratumByHand(world, x, y, design.buffer));

    std::map<std::string, int> counts;
    for (const Area& pixel : CutByGrid(world.extent, 1, 1))
      ++counts[StratumByHand(world, pixel.x, pixel.y, design.buffer)];
    counts.erase(std::to_string(NoClass));
    ASSERT_EQ(sample.strata.size(), counts.size());
    for (std::size_t i = 0; i < counts.size(); ++i)
    {
      EXPECT_EQ(sample.strata[i].pixelCount, counts[sample.strata[i].Name()]);
      EXPECT_EQ(sample.strata[i].hectares, again.strata[i].hectares);
    }

    const auto more = PointsOf(Draw(whole, {design.count + round, design.minimum, design.buffer, design.seed}));
    EXPECT_THAT(more, testing::IsSupersetOf(points));
  }
}

std::vector<int> Allocated(int count, int minimum, const std::vector<std::int64_t>& pixelCounts)
{
  std::vector<maps::Sample::Stratum> strata;
  strata.reserve(pixelCounts.size());
  for (const std::int64_t pixels : pixelCounts)
    strata.push_back({static_cast<std::int32_t>(strata.size()), pixels, 0.09 * static_cast<double>(pixels)});
  AllocatePoints({count, minimum}, strata);
  std::vector<int> counts(strata.size());
  std::transform(strata.begin(), strata.end(), counts.begin(), [](auto& stratum) { return stratum.pointCount; });
  return counts;
}

TEST(Sample, GivesEachStratumItsMinimumAndTheRestByArea)
{
  using testing::ElementsAre;
  EXPECT_THAT(Allocated(350, 50, {7000, 2000, 1000}), ElementsAre(190, 90, 70));
  EXPECT_THAT(Allocated(207, 50, {7, 3000, 1000}), ElementsAre(7, 125, 75));
  EXPECT_THAT(Allocated(900, 50, {52, 1000}), ElementsAre(52, 848));
  EXPECT_THAT(Allocated(900, 50, {52, 100}), ElementsAre(52, 100));
  EXPECT_THAT(Allocated(100, 0, {900, 100}), ElementsAre(90, 10));
  ExpectRefusal([] { Allocated(100, 50, {7, 3000, 1000}); }, {"the 3 strata need 107 points"});
  ExpectRefusal([] { Allocated(100, 0, {100000, 100}); }, {"stratum 1 would get 0 points"});
}

TEST(Labelling, ChipsShowTheCalendarInStepsThatSuitThePeriod)
{
  const auto namesOf = [](int firstYear, int lastYear)
  {
    const maps::DaySpan stack{maps::DayOf({1990, 3, 1}), maps::DayOf({2022, 8, 20})};
    const auto times = maps::ChooseChipTimes({maps::DayOf({firstYear, 2, 1}), maps::DayOf({lastYear, 6, 30})}, stack);
    for (std::size_t i = 1; i < times.size(); ++i)
      EXPECT_EQ(times[i].days.first, times[i - 1].days.last + 1);
    return Concatenate(times.size(), ": ", times.front().name, ", ", times.back().name);
  };
  EXPECT_EQ(namesOf(2022, 2022), "7: Jan–Mar 2021, Jul–Sep 2022");
  EXPECT_EQ(namesOf(2017, 2019), "9: Jan–Jun 2016, Jan–Jun 2020");
  EXPECT_EQ(namesOf(2010, 2022), "14: 2009, 2022");
  EXPECT_EQ(namesOf(1990, 2022), "11: 1990–1992, 2020–2022");
  EXPECT_EQ(namesOf(2003, 2022), "11: 2002–2003, 2022");
}
} // namespace
} // namespace bfast::test
