#include "maps/page/Evidence.h"

#include "maps/page/ChangeChips.h"
#include "maps/page/ChangePicture.h"

namespace bfast::maps
{
namespace
{
/** A chip shows every pixel, and so it holds only a part of a zone that is wider than this many. */
constexpr int WidestZoneInChip = 80;
constexpr int NarrowestChip = 16;
constexpr double ChipMargin = 0.15;

struct ChangedPixel
{
  int column, row, day;
  float magnitude;
  bool isMostlyInside;
};

std::vector<ChangedPixel> ListChanged(const Zone& zone, const ChangeBlock& block)
{
  std::vector<ChangedPixel> pixels;
  std::vector<double> shares;
  for (const Outline& part : zone.parts)
    if (const Area area = part.Bounds().Intersect(block.area); !IsEmpty(area))
    {
      part.Cover(area.y, area.height, shares);
      const Area covered{part.Bounds().x, area.y, part.Bounds().width, area.height};
      for (int y = area.y; y < area.y + area.height; ++y)
        for (int x = area.x; x < area.x + area.width; ++x)
          if (const std::ptrdiff_t i = block.area.IndexOf(x, y);
              block.findings[i] == Finding::Changed && shares[covered.IndexOf(x, y)] > 0)
            pixels.push_back({x, y, block.days[i], block.magnitudes[i], shares[covered.IndexOf(x, y)] >= 0.5});
    }
  return pixels;
}

/** Returns the pixel with the median magnitude. Where it can, it leaves out those that lie mostly outside the zone,
 * and those whose break only another sensor has found. */
ChangedPixel ChooseTypical(std::vector<ChangedPixel> pixels)
{
  const auto prefer = [&](const auto& isGood)
  {
    if (const auto end = std::stable_partition(pixels.begin(), pixels.end(), isGood); end != pixels.begin())
      pixels.erase(end, pixels.end());
  };
  prefer([](const ChangedPixel& pixel) { return !std::isnan(pixel.magnitude); });
  prefer([](const ChangedPixel& pixel) { return pixel.isMostlyInside; });
  std::stable_sort(pixels.begin(), pixels.end(),
                   [](auto& one, auto& other) { return one.magnitude < other.magnitude; });
  return pixels.at(pixels.size() / 2);
}

/** Fills in the part of a zone's evidence that the result has, and returns the site to read from the stack. */
ChangeSite ShowChange(const Zone& zone, const PixelRun& longestRun, const DaySpan& colouredDays, ChangeMap& map,
                      ZoneEvidence& evidence)
{
  const Area bounds = BoundsOf(zone);
  evidence.isDetail = std::max(bounds.width, bounds.height) > WidestZoneInChip;
  const Area middle{(longestRun.begin + longestRun.end) / 2, longestRun.y, 1, 1};
  const Area area = evidence.isDetail ? Surround(middle, map.GetGrid(), map.Sizes(), 0, WidestZoneInChip)
                                      : Surround(bounds, map.GetGrid(), map.Sizes(), ChipMargin, NarrowestChip);
  const Viewport viewport(map.GetGrid(), map.Sizes(), area, ChipUnits);
  const ChangeBlock& block = map.Read(area);
  ChangePicture picture(area, std::max(area.width, area.height));
  picture.Add(block);
  evidence.change = picture.Paint(viewport, colouredDays);
  evidence.outline = viewport.Trace(zone.parts, ChipUnits / 200);

  const std::vector<ChangedPixel> changed = ListChanged(zone, block);
  const ChangedPixel typical = ChooseTypical(changed);
  evidence.pixelColumn = typical.column;
  evidence.pixelRow = typical.row;
  evidence.pixel = viewport.At(typical.column + 0.5, typical.row + 0.5);
  evidence.pixelDate = DateOfDayNumber(typical.day);

  // The chips are of the times before and after most of the change. A few stray breaks must not move them by years.
  std::vector<int> days(changed.size());
  std::transform(changed.begin(), changed.end(), days.begin(), [](const ChangedPixel& pixel) { return pixel.day; });
  std::sort(days.begin(), days.end());
  DaySpan most{days[days.size() / 10], days[days.size() - 1 - days.size() / 10]};
  most.Include({typical.day, typical.day});
  return {viewport, most, typical.column, typical.row};
}

void AddChips(ZoneEvidence& evidence, ChangeChips found, const std::string& index)
{
  evidence.before = std::move(found.before);
  evidence.after = std::move(found.after);
  evidence.stretch = found.stretch;
  evidence.contradictsResult = found.contradictsResult;
  evidence.plot = DrawSeriesSvg(found.sketch, {index, Moment(evidence.pixelDate).Time()});
}

/** The sites are read in batches, to save memory. They go from the top down, so little of the stack is read twice. */
void ShowStack(const StackAccess& stack, const Grid& grid, const std::vector<ChangeSite>& sites, ChangePage& page)
{
  constexpr std::size_t SitesAtOnce = 100;
  page.index = page.index.empty() ? stack.index : page.index;
  std::vector<std::size_t> order(sites.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](auto one, auto other) { return sites[one].row < sites[other].row; });
  for (std::size_t first = 0; first < order.size(); first += SitesAtOnce)
  {
    std::vector<ChangeSite> batch;
    for (std::size_t i = first; i < std::min(order.size(), first + SitesAtOnce); ++i)
      batch.push_back(sites[order[i]]);
    std::vector<ChangeChips> found = ReadChangeChips(stack, grid, batch);
    for (std::size_t i = 0; i < found.size(); ++i)
      AddChips(page.evidence[order[first + i]], std::move(found[i]), page.index);
  }
}
} // namespace

void AddEvidence(ChangePage& page, ChangeMap& map, const std::vector<Zone>& zones,
                 const std::vector<ZoneTally>& tallies, std::size_t most, const StackOpener& openStack)
{
  std::vector<ChangeSite> sites;
  for (const std::size_t row : page.listed)
    if (page.rows[row].verdict == Verdict::Changed && sites.size() < most)
    {
      ZoneEvidence& evidence = page.evidence.emplace_back();
      evidence.row = row;
      sites.push_back(ShowChange(zones[row], tallies[row].longestRun, {page.firstDay, page.lastDay}, map, evidence));
    }
  try
  {
    if (!sites.empty())
      openStack([&](const StackAccess& stack) { ShowStack(stack, map.GetGrid(), sites, page); });
  }
  catch (const Error& fault)
  {
    page.stackFault = fault.what();
  }
}
} // namespace bfast::maps
