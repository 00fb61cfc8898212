#include "maps/zones/ZoneTable.h"

#include "bfast/Error.h"
#include "report/Figures.h"
#include "text/Text.h"

#include <set>

namespace bfast::maps
{
namespace
{
/** Says why too little of the zone was seen to call it unchanged, or nothing if enough was. */
std::string ExplainUnknown(const ZoneRow& row, const VerdictRule& rule, const AskedPeriod& period)
{
  // Hectares are rounded, so a zone that was seen in full may fall short by a little.
  constexpr double Slack = 3e-6;
  const double visible = row.hectares - row.masked;
  const double seen = row.tested - row.blind;
  if (row.masked > 0 && row.tested == 0 && visible <= Slack)
    return "the mask hides all of it";
  if (seen > 0 && seen + Slack >= rule.leastSeen * visible)
    return period.beginsUnseen ? "the period begins before the monitoring" : "";
  const auto percent = [&](double hectares) { return Concatenate(std::floor(100 * hectares / visible + 0.001), '%'); };
  if (row.tested == 0)
    return "none of it was tested";
  if (row.blind == 0)
    return "only " + percent(seen) + " was tested";
  return Concatenate("only ", percent(seen), " was seen; in ", percent(row.blind), ", another break could hide one");
}
} // namespace

ZoneRow JudgeZone(const Zone& zone, const ZoneTally& tally, const VerdictRule& rule, const AskedPeriod& period)
{
  const HectaresByFinding& found = tally.hectares;
  const double onGrid = found.Tested() + found[Finding::Untested] + found[Finding::Masked];
  // The pixels of a zone differ from its own area by some millionths. They are scaled, so that the columns add up.
  const bool isWhole = zone.isWithinGrid && std::abs(onGrid - zone.hectares) < 1e-3 * zone.hectares;
  const auto scaled = [&](double hectares)
  { return RoundHectares(isWhole ? hectares * zone.hectares / onGrid : hectares); };
  ZoneRow row{zone.name.empty() ? zone.place : zone.name,
              scaled(zone.isWithinGrid && onGrid > 0 ? onGrid : std::max(onGrid, zone.hectares)),
              scaled(found.Tested()),
              scaled(found[Finding::Changed]),
              scaled(found[Finding::Blind]),
              scaled(found[Finding::Masked])};
  if (row.changed > 0)
  {
    row.first = tally.days.FirstDate();
    row.last = tally.days.LastDate();
  }
  if (row.changed > rule.leastHectares)
  {
    row.verdict = Verdict::Changed;
    return row;
  }
  row.remark = zone.parts.empty() ? zone.remark : ExplainUnknown(row, rule, period);
  row.verdict = row.remark.empty() ? Verdict::Unchanged : Verdict::Unknown;
  if (row.remark.empty() && row.blind > 0)
    row.remark = Concatenate("in ", FormatHectares(row.blind), " ha, another break could hide one");
  else if (row.remark.empty() && row.changed > 0)
    row.remark = Concatenate("the change does not exceed ", rule.leastHectares, " ha");
  return row;
}

VectorOutput::Layer DescribeZoneTable(const Zones& zones)
{
  const std::vector<VectorOutput::Field> ours{{"hectares", OFTReal},  {"tested_ha", OFTReal}, {"changed_ha", OFTReal},
                                              {"blind_ha", OFTReal},  {"first", OFTDate},     {"last", OFTDate},
                                              {"verdict", OFTString}, {"masked_ha", OFTReal}, {"remark", OFTString}};
  // Most formats do not tell capitals from small letters in a name.
  std::set<std::string> taken;
  for (const VectorOutput::Field& field : ours)
    taken.insert(field.name);
  std::vector<VectorOutput::Field> fields = zones.fields;
  for (std::size_t i = 0; i < fields.size(); ++i)
  {
    std::string& name = fields[i].name;
    if (name.empty())
      name = Concatenate("field_", i + 1);
    while (!taken.insert(Lowercase(name)).second)
      name.insert(0, "zone_");
  }
  fields.insert(fields.end(), ours.begin(), ours.end());
  return {"zones", zones.crs, fields, false};
}

void AddToZoneTable(Zone& zone, const ZoneRow& row, VectorOutput& table)
{
  const auto cell = [](const std::optional<Date>& date)
  { return date ? VectorOutput::Value(*date) : VectorOutput::Value(); };
  std::vector<VectorOutput::Value> values = std::move(zone.values);
  values.insert(values.end(), {row.hectares, row.tested, row.changed, row.blind, cell(row.first), cell(row.last),
                               NameOf(row.verdict), row.masked, row.remark});
  table.Add(values, std::move(zone.shape));
}
} // namespace bfast::maps
