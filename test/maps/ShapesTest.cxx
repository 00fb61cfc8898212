// Patches and outlines on random input, against GEOS and a flood fill.

#include "geo/Ground.h"
#include "geo/Outline.h"
#include "maps/page/ChangeChips.h"
#include "maps/patches/PatchShape.h"

#include <gtest/gtest.h>
#include <ogr_api.h>

#include <random>

namespace bfast::test
{
namespace
{
using maps::Finding;

double AreaOf(OGRGeometry* made)
{
  const OGRGeometryUniquePtr geometry(made);
  return geometry->getDimension() < 2 ? 0 : OGR_G_Area(OGRGeometry::ToHandle(geometry.get()));
}

OGRPolygon SquareOfPixel(double x, double y)
{
  return PolygonOf({{x, x + 1, x + 1, x}, {y, y, y + 1, y + 1}});
}

TEST(Outline, CoversEachPixelByTheShareThatGeosGives)
{
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  const Area extent{0, 0, 12, 9};
  for (int round = 0; round < 60; ++round)
  {
    // In every other round, the corners lie on the pixels' edges.
    const auto snap = [&](double place) { return round % 2 == 0 ? place : std::round(place); };
    const double x = 12 * uniform(random);
    const double y = 9 * uniform(random);
    Points ring;
    for (int corner = 0; corner < 7; ++corner)
    {
      const double radius = 3 + 5 * uniform(random);
      ring.x.push_back(snap(x + radius * std::cos(corner * 0.9)));
      ring.y.push_back(snap(y + radius * std::sin(corner * (round % 3 == 0 ? 0.9 : -0.9))));
    }
    ring.x.push_back(ring.x[0]);
    ring.y.push_back(ring.y[0]);
    const OGRPolygon polygon = PolygonOf(ring);
    const Outline outline({ring}, extent);
    const Area& bounds = outline.Bounds();
    std::vector<double> shares;
    for (int row = bounds.y; row < bounds.y + bounds.height; ++row)
    {
      outline.Cover(row, 1, shares);
      for (int column = 0; column < bounds.width; ++column)
        ASSERT_NEAR(shares[column], AreaOf(SquareOfPixel(bounds.x + column, row).Intersection(&polygon)), 2e-6)
            << "round " << round;
    }
  }
}

/** Returns the number of each pixel's patch, and -1 for one that has not changed. */
std::vector<int> FloodFill(const maps::ChangeBlock& block, int gap)
{
  const Area& area = block.area;
  std::vector<int> numbers(area.PixelCount(), -1);
  for (int seed = 0; seed < area.PixelCount(); ++seed)
    for (std::vector<int> waiting{seed}; !waiting.empty();)
    {
      const int pixel = waiting.back();
      waiting.pop_back();
      if (numbers[pixel] >= 0 || block.findings[pixel] != Finding::Changed)
        continue;
      numbers[pixel] = seed;
      const Area around = area.Intersect({pixel % area.width - 1, pixel / area.width - 1, 3, 3});
      for (const Area& neighbour : CutByGrid(around, 1, 1))
        if (const auto other = static_cast<int>(area.IndexOf(neighbour.x, neighbour.y));
            std::abs(block.days[other] - block.days[pixel]) <= gap)
          waiting.push_back(other);
    }
  return numbers;
}

void ExpectOneFlood(const maps::Patch& patch, const Area& area, const std::vector<int>& numbers)
{
  const int number = numbers[area.IndexOf(patch.runs.at(0).begin, patch.runs[0].y)];
  EXPECT_EQ(patch.pixels, std::count(numbers.begin(), numbers.end(), number));
  const std::unique_ptr<OGRMultiPolygon> shape = maps::TraceRuns(patch.runs, {0, 1, 0, 0, 0, 1});
  EXPECT_TRUE(shape->IsValid());
  EXPECT_EQ(shape->get_Area(), patch.pixels);
  for (const maps::PixelRun& run : patch.runs)
  {
    const OGRPoint centre(run.begin + 0.5, run.y + 0.5);
    EXPECT_TRUE(shape->Contains(&centre));
    EXPECT_EQ(numbers[area.IndexOf(run.begin, run.y)], number);
  }
}

TEST(Patches, AreThoseOfAFloodFillAndHaveValidOutlines)
{
  constexpr int Gap = 4;
  std::mt19937 random(2);
  for (unsigned round = 0; round < 40; ++round)
  {
    SCOPED_TRACE(round);
    maps::ChangeBlock block{{0, 0, 23, 19}, {}, {}, {}};
    for (int i = 0; i < block.area.PixelCount(); ++i)
    {
      block.findings.push_back(random() % 50 < 10 + round ? Finding::Changed : Finding::Calm);
      block.days.push_back(static_cast<int>(random() % (1 + round % 4 * 6)));
      block.magnitudes.push_back(-1);
    }
    const std::vector<int> numbers = FloodFill(block, Gap);
    std::int64_t found = 0;
    maps::PatchFinder finder(block.area.width, Gap,
                             [&](const maps::Patch& patch)
                             {
                               found += patch.pixels;
                               ExpectOneFlood(patch, block.area, numbers);
                             });
    const std::vector<double> hectares(block.area.width, 1);
    const std::vector<std::uint8_t> wasKnown(block.area.width);
    for (int y = 0; y < block.area.height; ++y)
      finder.AddRow(block, y, hectares.data(), wasKnown.data());
    finder.Finish();
    EXPECT_EQ(found, std::count(block.findings.begin(), block.findings.end(), Finding::Changed));
  }
}

TEST(Chips, AreOfOneSeasonAndClearOfTheChange)
{
  const auto choose = [](int step, int count, const maps::DaySpan& change)
  {
    std::vector<int> days(count);
    std::generate(days.begin(), days.end(), [step, day = -step]() mutable { return day += step; });
    const auto [before, after] = maps::ChooseBeforeAndAfter(days, change);
    return std::vector{before.begin, before.end, after.begin, after.end};
  };
  EXPECT_EQ(choose(10, 300, {2000, 2000}), (std::vector{164, 182, 200, 219}));
  EXPECT_EQ(choose(10, 300, {1500, 2000}), (std::vector{91, 109, 200, 219}));
  // The rest are of a change on the last date, of a date a year, and of a change soon after the first date.
  EXPECT_EQ(choose(10, 201, {2000, 2000}), (std::vector{164, 173, 200, 201}));
  EXPECT_EQ(choose(365, 20, {3650, 3650}), (std::vector{7, 10, 10, 13}));
  EXPECT_EQ(choose(10, 300, {20, 20}), (std::vector{0, 2, 2, 21}));
}

TEST(DayNumbers, GiveTheirDatesBack)
{
  EXPECT_EQ(DateOfDayNumber(0).ToString(), "1970-01-01");
  for (int day = -30000; day < 60000; ++day)
    ASSERT_TRUE(DateOfDayNumber(day).IsValid() && maps::DayOf(DateOfDayNumber(day)) == day) << day;
}
} // namespace
} // namespace bfast::test
