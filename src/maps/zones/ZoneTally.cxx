#include "maps/zones/ZoneTally.h"

#include "core/engine/Parallel.h"

namespace bfast::maps
{
namespace
{
/** Hectares by day are counted in square centimetres, as sums of whole numbers are the same in any order. */
constexpr double UnitsAHectare = 1e8;

struct PartTally
{
  const Outline* outline;
  std::size_t zone;
  ZoneTally tally{};
};

/** Each thread has a counter of its own. */
class PartCounter
{
public:
  explicit PartCounter(const PixelSizes& sizes) : m_Sizes(sizes) {}

  void Count(PartTally& part, const ChangeBlock& block)
  {
    constexpr int PixelsAtOnce = 1 << 16;
    const Area area = part.outline->Bounds().Intersect(block.area);
    const int rowsAtOnce = std::max(1, PixelsAtOnce / area.width);
    m_Hectares.resize(area.width);
    for (int first = area.y; first < area.y + area.height; first += rowsAtOnce)
    {
      const int rows = std::min(rowsAtOnce, area.y + area.height - first);
      part.outline->Cover(first, rows, m_Shares);
      for (int row = 0; row < rows; ++row)
        CountRow(part.tally, block, {first + row, area.x, area.x + area.width},
                 &m_Shares[static_cast<std::size_t>(row) * area.width]);
    }
  }

  const std::map<int, std::int64_t>& UnitsByDay() const { return m_UnitsByDay; }

private:
  /** Goes by runs of one finding, which are long and quick to sum. */
  void CountRow(ZoneTally& tally, const ChangeBlock& block, const PixelRun& row, const double* shares)
  {
    const int width = row.end - row.begin;
    const std::ptrdiff_t offset = block.area.IndexOf(row.begin, row.y);
    const Finding* findings = &block.findings[offset];
    m_Sizes.Hectares(row.begin, row.y, width, m_Hectares.data());
    for (int x = 0; x < width;)
    {
      const int begin = x;
      double sum = 0;
      for (; x < width && shares[x] > 0 && findings[x] == findings[begin]; ++x)
        sum += m_Hectares[x] *= shares[x];
      if (x == begin)
      {
        ++x;
        continue;
      }
      tally.hectares[findings[begin]] += sum;
      if (findings[begin] != Finding::Changed)
        continue;
      if (x - begin > tally.longestRun.end - tally.longestRun.begin)
        tally.longestRun = {row.y, row.begin + begin, row.begin + x};
      CountDays(tally.days, &block.days[offset], begin, x);
    }
  }

  void CountDays(DaySpan& span, const int* days, int begin, int end)
  {
    for (int x = begin; x < end;)
    {
      const int day = days[x];
      span.Include({day, day});
      for (std::int64_t& units = m_UnitsByDay[day]; x < end && days[x] == day; ++x)
        units += std::llround(m_Hectares[x] * UnitsAHectare);
    }
  }

  const PixelSizes& m_Sizes;
  std::vector<double> m_Shares, m_Hectares;
  std::map<int, std::int64_t> m_UnitsByDay;
};

/** Returns a test of whether a unit of the strip lies beside all of these parts. */
std::function<bool(const Area&)> SkipBeside(const std::vector<PartTally*>& parts, const Area& strip)
{
  std::vector<std::uint8_t> isNeeded(strip.x + strip.width);
  for (const PartTally* part : parts)
    std::fill_n(isNeeded.begin() + part->outline->Bounds().x, part->outline->Bounds().width, 1);
  return [isNeeded](const Area& unit)
  {
    const auto end = isNeeded.begin() + std::min<std::ptrdiff_t>(unit.x + unit.width, isNeeded.size());
    return std::find(isNeeded.begin() + unit.x, end, 1) == end;
  };
}
} // namespace

void ZoneTally::Add(const ZoneTally& other)
{
  hectares.Add(other.hectares);
  days.Include(other.days);
  if (other.longestRun.end - other.longestRun.begin > longestRun.end - longestRun.begin)
    longestRun = other.longestRun;
}

Area BoundsOf(const Zone& zone)
{
  Area bounds;
  for (const Outline& part : zone.parts)
    bounds = Unite(bounds, part.Bounds());
  return bounds;
}

Area BoundsOf(const std::vector<Zone>& zones)
{
  Area bounds;
  for (const Zone& zone : zones)
    bounds = Unite(bounds, BoundsOf(zone));
  return bounds;
}

ZoneTallies TallyZones(ChangeMap& map, const std::vector<Zone>& zones, const Onlooker& onlooker)
{
  std::vector<PartTally> parts;
  for (std::size_t zone = 0; zone < zones.size(); ++zone)
    for (const Outline& outline : zones[zone].parts)
      parts.push_back({&outline, zone});
  std::multimap<int, PartTally*> byFirstRow;
  for (PartTally& part : parts)
    byFirstRow.emplace(part.outline->Bounds().y, &part);

  std::vector<PartCounter> counters(map.ThreadCount(), PartCounter(map.Sizes()));
  std::vector<PartTally*> active;
  auto next = byFirstRow.begin();
  for (const Area& strip : map.Strips(Unite(BoundsOf(zones), onlooker.area)))
  {
    const auto hasEnded = [&](const PartTally* part) { return IsEmpty(part->outline->Bounds().Intersect(strip)); };
    active.erase(std::remove_if(active.begin(), active.end(), hasEnded), active.end());
    for (; next != byFirstRow.end() && next->first < strip.y + strip.height; ++next)
      active.push_back(next->second);
    if (active.empty() && !onlooker.see)
      continue;
    const ChangeBlock& block = onlooker.see ? map.Read(strip) : map.Read(strip, SkipBeside(active, strip));
    // The onlooker takes longest, and so it is the first task.
    const auto run = [&](std::size_t task, int worker)
    {
      if (task > 0)
        counters[worker].Count(*active[task - 1], block);
      else if (onlooker.see)
        onlooker.see(block);
    };
    RunInParallel(active.size() + 1, map.ThreadCount(), run);
  }

  ZoneTallies tallies{std::vector<ZoneTally>(zones.size()), {}, {}};
  for (const PartTally& part : parts)
  {
    tallies.byZone[part.zone].Add(part.tally);
    tallies.total.Add(part.tally.hectares);
  }
  std::map<int, std::int64_t> unitsByDay;
  for (const PartCounter& counter : counters)
    for (const auto& [day, units] : counter.UnitsByDay())
      unitsByDay[day] += units;
  for (const auto& [day, units] : unitsByDay)
    tallies.changedByDay[day] = static_cast<double>(units) / UnitsAHectare;
  return tallies;
}
} // namespace bfast::maps
