#include "maps/sample/Lottery.h"

#include "core/Random.h"

#include <cstring>

namespace bfast::maps
{
/** These are the entries of one call, which need no lock until they are merged. */
class Lottery::Entries
{
public:
  explicit Entries(Lottery& lottery) : m_Lottery(lottery), m_Stream(lottery.m_Stream) {}

  /** Takes neighbours in a row, of which the first is that pixel of the map. Each has so many units of area. */
  void Add(const std::int32_t* strata, std::int64_t pixel, int count, std::int64_t units)
  {
    // Most of a map is runs of one stratum, which are tallied as a whole.
    constexpr int Run = 32;
    for (int first = 0; first < count; first += Run)
    {
      const int length = std::min(Run, count - first);
      if (length == Run && std::memcmp(strata + first, strata + first + 1, (Run - 1) * sizeof *strata) == 0)
        AddRun<Run>(strata[first], pixel + first, units);
      else
        for (int i = first; i < first + length; ++i)
          AddRun<1>(strata[i], pixel + i, units);
    }
  }

  const std::map<std::int32_t, Tally>& Tallies() const { return m_Tallies; }

private:
  template <int Length>
  void AddRun(std::int32_t stratum, std::int64_t first, std::int64_t units)
  {
    if (Length > 1 && stratum == NoStratum)
      return;
    Tally& tally = TallyOf(stratum);
    tally.pixelCount += Length;
    tally.units += Length * units;
    const double highest = tally.bar * static_cast<double>(units);
    for (std::int64_t pixel = first; pixel < first + Length; ++pixel)
      if (const auto number = static_cast<double>(RandomBits(m_Stream, pixel) >> 11); number <= highest)
        tally.tickets.emplace_back(number / static_cast<double>(units), pixel);
  }

  Tally& TallyOf(std::int32_t stratum)
  {
    // Fibonacci hashing gives neighbouring classes different slots.
    auto& [known, tally] = m_Recent[static_cast<std::uint32_t>(stratum) * 0x9E3779B1U >> (32 - SlotBits)];
    if (tally == nullptr || known != stratum)
    {
      known = stratum;
      tally = &Find(stratum);
    }
    return *tally;
  }

  Tally& Find(std::int32_t stratum)
  {
    const auto [entry, isNew] = m_Tallies.try_emplace(stratum);
    if (isNew)
      entry->second.bar = stratum == NoStratum ? -1 : m_Lottery.BarOf(stratum);
    return entry->second;
  }

  static constexpr int SlotBits = 10;
  Lottery& m_Lottery;
  std::uint64_t m_Stream;
  std::map<std::int32_t, Tally> m_Tallies;
  std::array<std::pair<std::int32_t, Tally*>, 1 << SlotBits> m_Recent{};
};

// The middle pixel has a million units of area, so that the sum of any map fits in 64 bits.
Lottery::Lottery(const ClassMap& map, std::uint64_t stream, std::size_t mostWinners)
  : m_Map(map), m_Stream(stream), m_MostWinners(mostWinners),
    m_UnitHectares(map.Sizes().HectaresAt(map.GetGrid().width / 2, map.GetGrid().height / 2) / 1e6)
{
}

void Lottery::Enter(const Area& rows, const std::int32_t* strata)
{
  const int evenWidth = m_Map.Sizes().EvenWidth();
  Entries entries(*this);
  for (int y = rows.y; y < rows.y + rows.height; ++y)
    for (int x = 0, count = 0; x < rows.width; x += count)
    {
      count = std::min(evenWidth, rows.width - x);
      const std::int64_t units =
          std::llround(std::max(1.0, m_Map.Sizes().HectaresAt(x + count / 2, y) / m_UnitHectares));
      entries.Add(strata + rows.IndexOf(x, y), m_Map.GetGrid().Extent().IndexOf(x, y), count, units);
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
