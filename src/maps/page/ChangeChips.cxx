#include "maps/page/ChangeChips.h"

#include "raster/Place.h"

namespace bfast::maps
{
namespace
{
/** Returns the result's area in the stack, of which it may be a cut. */
Area FindInStack(const Grid& result, const Grid& stack)
{
  const double width = result.width;
  const double height = result.height;
  Points corners{{0, width, 0}, {0, 0, height}};
  const Points own = corners;
  corners.Apply(result.transform);
  bool fits = stack.IsPlaced() && IsSameCrs(result.crs, stack.crs);
  if (fits)
    corners.Apply(stack.Inverse());
  const double x = std::round(corners.x[0]);
  const double y = std::round(corners.y[0]);
  for (std::size_t i = 0; i < own.x.size(); ++i)
    fits = fits && std::hypot(corners.x[i] - x - own.x[i], corners.y[i] - y - own.y[i]) < 0.01;
  if (!fits || x < 0 || y < 0 || x + width > stack.width || y + height > stack.height)
    Fail("The stack is on another grid than the result.");
  return {static_cast<int>(x), static_cast<int>(y), result.width, result.height};
}

ChangeChips PaintBeforeAndAfter(const StackAccess& stack, const Viewport& viewport, const ChipSite& site,
                                const SiteValues& found)
{
  // Both chips have one stretch, which always holds the typical pixel.
  std::vector<float> values = found.medians[0];
  values.insert(values.end(), found.medians[1].begin(), found.medians[1].end());
  Stretch stretch = StretchOver(std::move(values));
  for (const std::vector<float>& medians : found.medians)
    stretch.Include(medians[site.area.IndexOf(site.column, site.row)]);
  const auto paint = [&](std::size_t chip) -> std::optional<IndexChip>
  {
    if (site.ranges[chip].begin == site.ranges[chip].end || std::isnan(stretch.lowest))
      return std::nullopt;
    return PaintChip(viewport, found.medians[chip], stretch, stack.plan, site.ranges[chip]);
  };
  PixelFiles pixel = stack.explain(found.Pixel(), site.column, site.row);
  return {paint(0), paint(1), stretch, std::move(pixel.sketch), pixel.contradictsStored};
}
} // namespace

std::pair<ObservationRange, ObservationRange> ChooseBeforeAndAfter(const std::vector<int>& days, const DaySpan& change)
{
  // A break is confirmed only some scenes after the change, so the months before its date may show it already.
  constexpr int Delay = 90, FewestDates = 3;
  ObservationRange after{FirstFrom(days, change.last), FirstFrom(days, change.last + HalfYear)};
  after.end = std::min(static_cast<int>(days.size()), std::max(after.end, after.begin + FewestDates));

  const int reach = after.end > after.begin ? days[after.end - 1] - change.last : HalfYear;
  const int season = std::clamp(reach, HalfYear / 2, HalfYear);
  const double years = std::ceil((change.last + season - (change.first - Delay)) / 365.25);
  const double start = change.last - 365.25 * years;
  ObservationRange before{FirstFrom(days, start), FirstFrom(days, start + season)};
  before.begin = std::max(0, std::min(before.begin, before.end - FewestDates));
  // A stack that begins later than that gives its first dates.
  if (before.end == 0)
    before.end = std::min(FewestDates, FirstFrom(days, change.first));
  return {before, after};
}

std::vector<ChangeChips> ReadChangeChips(const StackAccess& stack, const Grid& grid,
                                         const std::vector<ChangeSite>& sites)
{
  const Area result = FindInStack(grid, stack.grid);
  const std::vector<int> days = DaysOfObservations(stack.plan);
  std::vector<ChipSite> inStack;
  for (const ChangeSite& site : sites)
  {
    const Area& area = site.viewport.GetArea();
    const auto [before, after] = ChooseBeforeAndAfter(days, site.days);
    inStack.push_back({{area.x + result.x, area.y + result.y, area.width, area.height},
                       site.column + result.x,
                       site.row + result.y,
                       {before, after}});
  }
  const std::vector<SiteValues> found = ReadSites(stack, inStack);
  std::vector<ChangeChips> chips(sites.size());
  for (std::size_t i = 0; i < sites.size(); ++i)
    chips[i] = PaintBeforeAndAfter(stack, sites[i].viewport, inStack[i], found[i]);
  return chips;
}
} // namespace bfast::maps
