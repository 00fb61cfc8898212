#pragma once

#include "maps/ChangeMap.h"
#include "maps/zones/Zones.h"

namespace bfast::maps
{
/** A tally is what a change map holds in one zone. Each pixel counts by the share of it that the zone covers. */
struct ZoneTally
{
  void Add(const ZoneTally& other);

  HectaresByFinding hectares;
  DaySpan days;
  /** This is the longest run of changed pixels, which shows where to look first. */
  PixelRun longestRun{0, 0, 0};
};

struct ZoneTallies
{
  /** These are in the order of the zones. */
  std::vector<ZoneTally> byZone;
  /** These are sums over all zones, in which an overlap counts for each of them. */
  HectaresByFinding total;
  std::map<int, double> changedByDay;
};

/** An onlooker gets every strip of its area as well, so that the result is read only once. */
struct Onlooker
{
  Area area;
  std::function<void(const ChangeBlock&)> see;
};

/** Returns the least area of the grid that holds all zones. */
Area BoundsOf(const std::vector<Zone>& zones);
Area BoundsOf(const Zone& zone);

/** Reads the map once, and only where there are zones. No sum depends on the memory or on the threads. */
ZoneTallies TallyZones(ChangeMap& map, const std::vector<Zone>& zones, const Onlooker& onlooker = {});
} // namespace bfast::maps
