#pragma once

#include "maps/sample/ClassMap.h"

#include <mutex>

namespace bfast::maps
{
/** A lottery draws from every stratum in one pass, before their sizes are known. Each pixel's lot is a random number
 * divided by its area, and the lowest lots win. That is a draw without replacement, in which a pixel's chance follows
 * its area (Ohlsson's sequential Poisson sampling). Lots depend only on the stream and the place, and areas are summed
 * as whole numbers, so the order in which the rows come does not matter. */
class Lottery
{
public:
  /** A raster with more strata than this is taken for one of measurements. */
  static constexpr std::size_t MostStrata = 1000;

  struct Result
  {
    std::int32_t stratum;
    std::int64_t pixelCount;
    double hectares;
    /** Pixels count row after row from the map's corner. Any number of the first of these is a fair sample. */
    std::vector<std::int64_t> winners;
  };

  /** The map must outlive it. */
  Lottery(const ClassMap& map, std::uint64_t stream, std::size_t mostWinners);

  /** Takes the strata of whole rows, on any thread. Throws Error once there are too many strata. */
  void Enter(const Area& rows, const std::int32_t* strata);
  /** Returns the strata in ascending order. */
  std::vector<Result> Finish();

private:
  /** A ticket is a lot and its pixel. */
  using Ticket = std::pair<double, std::int64_t>;
  struct Tally
  {
    /** The area is counted in whole units of m_UnitHectares. */
    std::int64_t pixelCount = 0, units = 0;
    /** Once a stratum has enough tickets, no lot above this bar can win. */
    double bar = INFINITY;
    std::vector<Ticket> tickets;
  };
  class Entries;

  double BarOf(std::int32_t stratum);
  void Merge(std::int32_t stratum, const Tally& entered);

  const ClassMap& m_Map;
  std::uint64_t m_Stream;
  std::size_t m_MostWinners;
  double m_UnitHectares;
  std::mutex m_Mutex;
  /** The tickets of each are a heap, with the highest lot on top. */
  std::map<std::int32_t, Tally> m_Tallies;
};
} // namespace bfast::maps
