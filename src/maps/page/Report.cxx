#include "maps/page/Report.h"

#include "core/methods/Method.h"
#include "maps/page/ChangePicture.h"
#include "maps/page/Evidence.h"
#include "maps/page/Names.h"
#include "output/InputRecord.h"
#include "text/Text.h"

namespace bfast::maps
{
namespace
{
constexpr int MapCells = 1400, NarrowestMap = 60;
constexpr double MapMargin = 0.06, MapUnits = 16000;

ChangePage::Settings DescribeRunOf(const ResultFacts& result)
{
  const std::shared_ptr<Method> method = MakeMethod(RecordedMethod(result.items));
  ChangePage::Settings settings{{"method", method->Name()}};
  const auto add = [&](const std::string& name, const std::string& value)
  {
    if (!value.empty())
      settings.emplace_back(name, value);
  };
  const auto recorded = [&](const std::string& key) { return ItemOrEmpty(result.items, ItemOfKey(key)); };
  add("version", recorded("version"));
  add("stack", ShortNameOf(recorded("in.path")));
  add("mask", ShortNameOf(recorded("mask.path")));
  add("first image", recorded("first.date"));
  add("last image", recorded("last.date"));
  for (const char* key : {"maskvalues", "variable"})
    add(key, recorded(key));
  for (const Key& key : method->GetKeys())
    add(key.name, recorded(key.name));
  return settings;
}

/** Returns the rows that the page has room for. The changed ones come first, from the largest change down. */
std::vector<std::size_t> ListByUrgency(const std::vector<ZoneRow>& rows)
{
  std::vector<std::size_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  const auto rank = [&](std::size_t row) { return std::pair(rows[row].verdict, -rows[row].changed); };
  std::stable_sort(order.begin(), order.end(), [&](auto one, auto other) { return rank(one) < rank(other); });
  order.resize(std::min(order.size(), MostListedZones));
  return order;
}

/** The outlines are as fine as their share of the page allows. */
std::vector<svg::Path> TraceZones(const Viewport& viewport, const std::vector<Zone>& zones,
                                  const std::vector<std::size_t>& listed)
{
  constexpr std::size_t MostBytes = 2'500'000;
  std::vector<svg::Path> paths(listed.size());
  for (int tolerance = 1; tolerance < MapUnits; tolerance *= 3)
  {
    std::size_t bytes = 0;
    for (std::size_t i = 0; i < listed.size() && bytes <= MostBytes; ++i)
      bytes += (paths[i] = viewport.Trace(zones[listed[i]].parts, tolerance)).Text().size();
    if (bytes <= MostBytes)
      break;
  }
  return paths;
}

/** Cuts a name that would fill the page, between two of its characters. */
void Shorten(std::string& name)
{
  constexpr std::size_t Longest = 100;
  if (name.size() > Longest)
  {
    name = Quote(name);
    name = name.substr(1, name.size() - 2);
  }
}

ChangePage MakePage(const ChangeMap& map, const ReportRequest& request, const ReportSummary& summary)
{
  ChangePage page;
  page.title = request.title;
  page.program = "BFASTMonitor " + DescribeProgram().at("BFAST_VERSION");
  page.index = ItemOrEmpty(map.Facts().items, InputIndexItem);
  page.first = map.Period().covered.FirstDate();
  page.last = map.Period().covered.LastDate();
  page.hasZones = request.hasZones;
  page.warnings = summary.warnings;
  page.leastHectares = request.rule.leastHectares;
  page.leastSeen = request.rule.leastSeen;
  page.runSettings = DescribeRunOf(map.Facts());
  page.reportSettings = request.settings;
  page.rows = summary.rows;
  for (ZoneRow& row : page.rows)
    Shorten(row.name);
  page.listed = ListByUrgency(page.rows);
  return page;
}

void AddMap(ChangePage& page, const ChangeMap& map, const ChangePicture& picture, const Viewport& viewport,
            const std::vector<Zone>& zones)
{
  // The breaks of a second sensor may lie outside the dates of the result.
  DaySpan days = map.Period().covered;
  days.Include(picture.Days());
  page.firstDay = days.first;
  page.lastDay = days.last;
  page.map = picture.Paint(viewport, days);
  page.legend = picture.Legend();
  if (page.hasZones)
    page.outlines = TraceZones(viewport, zones, page.listed);
}

std::vector<std::string> ListWarnings(const ChangeMap& map, const Zones& zones, const ZoneTallies& tallies)
{
  std::vector<std::string> warnings = zones.warnings;
  const std::vector<std::string> ofMap = map.Warnings(tallies.total);
  warnings.insert(warnings.end(), ofMap.begin(), ofMap.end());
  const std::string mask = ShortNameOf(ItemOrEmpty(map.Facts().items, "BFAST_MASK_PATH"));
  if (!mask.empty() && !map.HasMask() && tallies.total[Finding::Untested] > 0)
    warnings.push_back("The result was made with the mask " + mask +
                       ", and what that hides counts here as not tested. To leave it out of the verdicts, give the "
                       "mask to the report too.");
  return warnings;
}
} // namespace

ReportSummary WriteReport(ChangeMap& map, Zones zones, const ReportRequest& request)
{
  std::optional<VectorOutput> table;
  std::optional<StagedFile> pageFile;
  std::optional<ChangePicture> picture;
  Onlooker onlooker;
  if (!request.table.empty())
    table.emplace("table", request.table, DescribeZoneTable(zones));
  if (!request.page.empty())
  {
    if (!IsPageName(request.page))
      Fail("out ", request.page, " must end in .html, the page's format. A table is written with -table.");
    pageFile.emplace(request.page);
    const Area bounds = BoundsOf(zones.list);
    onlooker.area = IsEmpty(bounds) ? map.GetGrid().Extent()
                                    : Surround(bounds, map.GetGrid(), map.Sizes(), MapMargin, NarrowestMap);
    picture.emplace(onlooker.area, MapCells);
    onlooker.see = [&](const ChangeBlock& block) { picture->Add(block); };
  }

  const ZoneTallies tallies = TallyZones(map, zones.list, onlooker);
  ReportSummary summary{{}, ListWarnings(map, zones, tallies)};
  for (std::size_t i = 0; i < zones.list.size(); ++i)
  {
    summary.rows.push_back(JudgeZone(zones.list[i], tallies.byZone[i], request.rule, map.Period()));
    if (table)
      AddToZoneTable(zones.list[i], summary.rows[i], *table);
  }
  if (table)
    table->Close();

  if (pageFile && picture)
  {
    ChangePage page = MakePage(map, request, summary);
    page.changedByDay = tallies.changedByDay;
    AddMap(page, map, *picture, Viewport(map.GetGrid(), map.Sizes(), onlooker.area, MapUnits), zones.list);
    AddEvidence(page, map, zones.list, tallies.byZone, request.mostEvidence, request.openStack);
    if (!page.stackFault.empty())
      summary.warnings.push_back("The page has no chips of the index and no plots. " + page.stackFault);
    pageFile->Write(WriteChangePage(page));
    pageFile->Commit();
  }
  if (table)
    table->Commit();
  return summary;
}
} // namespace bfast::maps
