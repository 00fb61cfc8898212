#pragma once

#include "maps/zones/ZoneTally.h"
#include "report/ZoneRow.h"

namespace bfast::maps
{
struct VerdictRule
{
  /** A zone has changed if more than these hectares of it have. */
  double leastHectares = 0;
  /** It is unchanged only if this share of what the mask leaves of it is tested and not blind. */
  double leastSeen = 0.8;
};

ZoneRow JudgeZone(const Zone& zone, const ZoneTally& tally, const VerdictRule& rule, const AskedPeriod& period);

/** Returns the layer of the table: the zones' own fields, which give way where their names are taken, and then ours. */
VectorOutput::Layer DescribeZoneTable(const Zones& zones);
/** Moves the zone's own values and its shape into the table. */
void AddToZoneTable(Zone& zone, const ZoneRow& row, VectorOutput& table);
} // namespace bfast::maps
