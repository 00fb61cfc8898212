#include "maps/sample/Lottery.h"

#include "core/AlsoForAvx2.h"
#include "core/Random.h"

#include <cstring>
#include <unordered_map>

namespace bfast::maps
{
namespace
{
/** A pixel's random number is a head, which is whole, and a tail, which is a fraction. Four pixels take their heads
 * from one draw, and the head alone turns nearly all pixels away, so few tails are drawn. */
using Head = std::uint16_t;
constexpr int HeadsADraw = sizeof(std::uint64_t) / sizeof(Head);

/** A run is at most so many neighbours in a row, which count as equally large. */
constexpr int LongestRun = 256;

BFAST_ALSO_FOR_AVX2 Head LeastOf(const Head* heads, int count)
{
  Head least = UINT16_MAX;
  for (int i = 0; i < count; ++i)
    least = std::min(least, heads[i]);
  return least;
}

/** Counts the pixels of one stratum, and finds the next higher one among the others, going round to the lowest. A
 * run has few strata, so a vectorised pass for each is quicker than a look-up for each pixel. */
BFAST_ALSO_FOR_AVX2 std::pair<int, std::int32_t> CountAndFindNext(const std::int32_t* strata, int count,
                                                                  std::int32_t stratum)
{
  const std::uint32_t above = static_cast<std::uint32_t>(stratum) + 1;
  std::uint32_t gap = UINT32_MAX;
  int found = 0;
  for (int i = 0; i < count; ++i)
  {
    found += strata[i] == stratum ? 1 : 0;
    gap = std::min(gap, static_cast<std::uint32_t>(strata[i]) - above);
  }
  return {found, static_cast<std::int32_t>(above + gap)};
}
} // namespace

/** These are the entries of one call, which need no lock until they are merged. */
class Lottery::Entries
{
public:
  /** The pixels from `begin` up to, and not including, `end` may be added. They are numbered row after row in the map.
   */
  Entries(Lottery& lottery, std::int64_t begin, std::int64_t end)
    : m_Lottery(lottery), m_FirstDraw(begin / HeadsADraw), m_Heads((end / HeadsADraw + 1 - m_FirstDraw) * HeadsADraw)
  {
    const std::uint64_t stream = lottery.m_Stream;
    Head* heads = m_Heads.data();
    for (std::int64_t draw = m_FirstDraw; draw <= end / HeadsADraw; ++draw, heads += HeadsADraw)
    {
      const std::uint64_t bits = RandomBits(stream, draw);
      std::memcpy(heads, &bits, sizeof bits);
    }
  }

  /** Takes a run that begins at that pixel. Each of its pixels has so many units of area. */
  void Add(const std::int32_t* strata, std::int64_t first, int count, std::int64_t units)
  {
    double highestBar = -1;
    std::int32_t stratum = strata[0];
    for (int left = count; left > 0;)
    {
      const auto [found, next] = CountAndFindNext(strata, count, stratum);
      Tally& tally = TallyOf(stratum);
      tally.pixelCount += found;
      tally.units += found * units;
      highestBar = std::max(highestBar, tally.bar);
      left -= found;
      stratum = next;
    }

    const auto area = static_cast<double>(units);
    const auto highestHead = static_cast<int>(std::clamp<double>(highestBar * area, -1, UINT16_MAX));
    const Head* heads = &m_Heads[first - m_FirstDraw * HeadsADraw];
    if (LeastOf(heads, count) > highestHead)
      return;
    for (int i = 0; i < count; ++i)
      if (heads[i] <= highestHead)
        if (Tally& tally = TallyOf(strata[i]); heads[i] <= tally.bar * area)
          tally.tickets.emplace_back((heads[i] + TailOf(first + i)) / area, first + i);
  }

  const std::unordered_map<std::int32_t, Tally>& Tallies() const { return m_Tallies; }

private:
  /** Tails count their position in the stream backwards, so that they never reuse the bits of a head. */
  double TailOf(std::uint64_t pixel) const
  {
    return static_cast<double>(RandomBits(m_Lottery.m_Stream, ~pixel) >> 32) * 0x1p-32;
  }

  Tally& TallyOf(std::int32_t stratum)
  {
    const auto [entry, isNew] = m_Tallies.try_emplace(stratum);
    if (isNew)
      entry->second.bar = stratum == NoStratum ? -1 : m_Lottery.BarOf(stratum);
    return entry->second;
  }

  Lottery& m_Lottery;
  std::int64_t m_FirstDraw;
  std::vector<Head> m_Heads;
  std::unordered_map<std::int32_t, Tally> m_Tallies;
};

// The middle pixel has a million units of area, so that the sum of any map fits in 64 bits.
Lottery::Lottery(const ClassMap& map, std::uint64_t stream, std::size_t mostWinners)
  : m_Map(map), m_Stream(stream), m_MostWinners(mostWinners),
    m_UnitHectares(map.Sizes().HectaresAt(map.GetGrid().width / 2, map.GetGrid().height / 2) / 1e6)
{
}

void Lottery::Enter(const Area& rows, const std::int32_t* strata)
{
  const int even = m_Map.Sizes().EvenWidth();
  // A multiple of 16 pixels leaves the vectorised loops no remainder.
  const int run = std::min(LongestRun, even < 16 ? even : even / 16 * 16);
  const Area extent = m_Map.GetGrid().Extent();
  Entries entries(*this, extent.IndexOf(0, rows.y), extent.IndexOf(0, rows.y + rows.height));
  for (int y = rows.y; y < rows.y + rows.height; ++y)
    for (int x = 0, count = 0; x < rows.width; x += count)
    {
      count = std::min(run, rows.width - x);
      const std::int64_t units =
          std::llround(std::max(1.0, m_Map.Sizes().HectaresAt(x + count / 2, y) / m_UnitHectares));
      entries.Add(strata + rows.IndexOf(x, y), extent.IndexOf(x, y), count, units);
    }
  for (const auto& [stratum, tally] : entries.Tallies())
    if (stratum != NoStratum)
      Merge(stratum, tally);
}

double Lottery::BarOf(std::int32_t stratum)
{
  const std::lock_guard lock(m_Mutex);
  const double bar = m_Tallies[stratum].bar;
  if (m_Tallies.size() > MostStrata)
    Fail(m_Map.Name(), " has more than ", MostStrata, " different values, so it is no map of classes.");
  return bar;
}

void Lottery::Merge(std::int32_t stratum, const Tally& entered)
{
  const std::lock_guard lock(m_Mutex);
  Tally& tally = m_Tallies[stratum];
  tally.pixelCount += entered.pixelCount;
  tally.units += entered.units;
  std::vector<Ticket>& heap = tally.tickets;
  for (const Ticket& ticket : entered.tickets)
  {
    if (heap.size() == m_MostWinners)
    {
      if (heap.front() < ticket)
        continue;
      std::pop_heap(heap.begin(), heap.end());
      heap.pop_back();
    }
    heap.push_back(ticket);
    std::push_heap(heap.begin(), heap.end());
  }
  // The bar is a little high, so that its round-off turns no winner away.
  if (heap.size() == m_MostWinners)
    tally.bar = heap.front().first * (1 + 1e-12);
}

std::vector<Lottery::Result> Lottery::Finish()
{
  std::vector<Result> results;
  for (auto& [stratum, tally] : m_Tallies)
  {
    std::vector<Ticket> tickets = std::move(tally.tickets);
    std::sort(tickets.begin(), tickets.end());
    results.push_back({stratum, tally.pixelCount, static_cast<double>(tally.units) * m_UnitHectares, {}});
    for (const Ticket& ticket : tickets)
      results.back().winners.push_back(ticket.second);
  }
  return results;
}
} // namespace bfast::maps
