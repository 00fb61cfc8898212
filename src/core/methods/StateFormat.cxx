#include "core/methods/StateFormat.h"

#include "bfast/Error.h"
#include "core/methods/GuardRecord.h"
#include "core/methods/StoredText.h"
#include "core/pixel/Outcome.h"
#include "core/plan/PlanTables.h"
#include "core/settings/Months.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
/** Version 2 has the process watch and months. Other states keep version 1, which earlier releases can resume too. */
int VersionOf(const Settings& settings)
{
  return settings.process == Process::Watch || FormatMonths(settings.months) != FormatMonths({}) ? 2 : 1;
}

/** Returns the first open date of a state that has only the observations before `end`, or `end` if none is open. */
int FirstOpen(const PlanTables& tables, int end)
{
  const std::vector<Moment>& moments = tables.schedule.moments;
  int first = end;
  while (first > tables.view.periods[0].begin &&
         IsRecent(moments[first - 1], moments[end - 1], tables.settings.LateDays()))
    --first;
  return first;
}

/** Notes which dates are open now, and which bands hold those that were open in the earlier state. Returns the number
 * of those bands. */
int FindOpenDates(PlanTables& tables)
{
  StateLayout& state = tables.state;
  state.firstOpen = FirstOpen(tables, tables.view.observationCount);
  state.firstLater = tables.archivedDates.empty() ? 0 : tables.archivedDates.back() + 1;
  state.firstReplayed = FirstOpen(tables, state.firstLater);
  int heldCount = 0;
  for (const int date : tables.archivedDates)
    if (date >= state.firstReplayed)
      tables.observations[date].heldBand = state.open + heldCount++;
  return heldCount;
}

void RequireVersion(const Metadata& items, const std::string& name)
{
  const std::string version = ItemOrEmpty(items, "BFAST_STATE_VERSION");
  if (version.empty())
    Fail("resume: ", name,
         items.count("BFAST_CRITICAL_VALUE") != 0 ? " was made without -layers state" : " is no result of BFASTMonitor",
         ", so it holds no state. Run the whole stack once with -layers state.");
  if (const double number = ParseNumber(version).value_or(0); !(number >= 1 && number <= StateRecord::LatestVersion))
    Fail("resume: ", name, " has a state of version ", Quote(version), ", and this release reads up to version ",
         StateRecord::LatestVersion, ". Use the later release that wrote it.");
}
} // namespace

// The names and their order are the state's format, which stored states rely on.
void AppendStateBands(PlanTables& tables)
{
  const PlanView& view = tables.view;
  const Period& period = view.periods[0];
  std::vector<std::string>& names = tables.resultBands;
  StateLayout& state = tables.state;
  tables.view.state = &state;
  const auto next = [&] { return static_cast<int>(names.size()); };
  const auto add = [&](const std::string& name, bool isNeeded = true)
  {
    if (isNeeded)
      names.push_back("state_" + name);
    return isNeeded ? next() - 1 : 0;
  };
  state.fit = add("fit");
  state.historyCount = add("history_count");
  state.monitorCount = add("monitor_count");
  state.sigma = add("sigma");
  state.crossing = add("crossing", !view.IsStepwise());
  state.fields = next();
  const Processes<double> processes;
  const auto addField = [&](const std::string& name, Field, double)
  {
    const int band = add(name);
    state.limit = name == "limit" ? band : state.limit;
  };
  VisitProcess(
      view, [&](const auto& process) { process.VisitFields(addField, process); }, processes);
  state.mean = add("mean", view.IsStepwise());
  state.historyBegin = add("history_begin", view.Wants(Layer::HistoryStart));
  state.spread = add("spread", view.Wants(Layer::R2) || view.Wants(Layer::AdjustedR2));
  state.largest = add("largest", view.IsStepwise() && view.Wants(Layer::ProcessMax));
  state.coefficients = next();
  for (const std::string& term : tables.design.termNames)
  {
    add(term);
    add(term + "_rest");
  }
  state.lastValue = add("last_value", view.fill);
  add("last_value_rest", view.fill);

  if (view.process == Process::Watch)
  {
    state.shownAlert = add("shown_alert");
    state.shownRetracted = add("shown_retracted");
    state.shownBreakCount = add("shown_break_count");
    state.open = next();
  }
  // An update starts from the earlier result's bands, so it keeps room for the dates that were open there.
  const int heldCount = FindOpenDates(tables);
  state.earlierBandCount = next() + heldCount;
  for (int place = 1; place <= std::max(heldCount, period.end - state.firstOpen); ++place)
    add(Concatenate("open_", place));

  if (!view.IsStepwise())
  {
    state.residuals = next();
    state.lagCount = LagOf(view, period.begin - view.historyBegin);
    for (int lag = state.lagCount; lag > 0; --lag)
      add(Concatenate("lag_", lag));
    for (int i = period.begin; i < period.end; ++i)
      add("residual_" + tables.schedule.moments[i].ToString());
    state.earlierBandCount = next() - tables.newDateCount;
  }
  if (next() > MaxBands)
    Fail("The state would have ", next(), " bands; the limit is ", MaxBands,
         view.IsStepwise() ? ". Lower process.watch.late." : ". That of -process anomaly does not grow.");
}

StateRecord StateRecord::Read(const Metadata& items, const std::string& name)
{
  RequireVersion(items, name);
  const auto require = [&](bool holds, const char* item)
  {
    if (!holds)
      Fail("resume: the metadata item ", item, " of ", name,
           " is missing or damaged. Make the state again from the whole stack.");
  };
  const auto number = [&](const char* item)
  {
    const std::optional<double> value = ParseNumber(ItemOrEmpty(items, item));
    require(value.has_value(), item);
    return *value;
  };

  StateRecord record;
  std::vector<Archive::Band>& bands = record.archive.bands;
  const std::vector<std::string> dates = ReadStoredList(items, "BFAST_STATE_DATES");
  const std::vector<std::string> numbers = ReadStoredList(items, "BFAST_STATE_BANDS");
  require(!dates.empty(), "BFAST_STATE_DATES");
  require(numbers.size() == dates.size(), "BFAST_STATE_BANDS");
  for (std::size_t i = 0; i < dates.size(); ++i)
  {
    const std::optional<Moment> moment = ReadStoredMoment(dates[i]);
    require(moment && (bands.empty() || !Precedes(*moment, bands.back().moment)), "BFAST_STATE_DATES");
    const double band = ParseNumber(numbers[i]).value_or(0);
    require(band >= 1 && band < 1 << 24, "BFAST_STATE_BANDS");
    bands.push_back({*moment, static_cast<int>(band)});
  }
  if (const std::string type = ItemOrEmpty(items, "BFAST_STATE_TYPE"); !type.empty())
    record.archive.units = {type == "integer", number("BFAST_STATE_SCALE"), number("BFAST_STATE_OFFSET"),
                            ParseNumber(ItemOrEmpty(items, "BFAST_STATE_NODATA"))};
  record.archive.guard = ReadGuardRecord(items, name);
  record.masksByDate = ItemOrEmpty(items, "BFAST_STATE_MASK") == "dates";
  return record;
}

Metadata StateRecord::Items(const Settings& settings) const
{
  std::vector<std::string> dates;
  std::vector<std::string> numbers;
  for (const auto& [moment, number] : archive.bands)
  {
    dates.push_back(StoreMoment(moment));
    numbers.push_back(std::to_string(number));
  }
  Metadata items{{"BFAST_STATE_VERSION", std::to_string(VersionOf(settings))},
                 {"BFAST_STATE_DATES", Join(dates, ",")},
                 {"BFAST_STATE_BANDS", Join(numbers, ",")}};
  if (archive.units)
  {
    items["BFAST_STATE_TYPE"] = archive.units->areIntegers ? "integer" : "real";
    items["BFAST_STATE_SCALE"] = FormatNumber(archive.units->scale);
    items["BFAST_STATE_OFFSET"] = FormatNumber(archive.units->offset);
    if (archive.units->noData)
      items["BFAST_STATE_NODATA"] = FormatNumber(*archive.units->noData);
  }
  if (masksByDate)
    items["BFAST_STATE_MASK"] = "dates";
  return items;
}

void SettleForUpdate(Method& method, KeyValues given, Metadata items)
{
  for (const Key& key : method.GetKeys())
    if (key.Has(Key::LastDate))
      items.erase(ItemOfKey(key.name));
  const std::vector<Layer> asked = ParseLayers(ItemOrEmpty(given, "layers"));
  const std::vector<Layer> kept = ParseLayers(ItemOrEmpty(items, ItemOfKey("layers")));
  if (std::all_of(asked.begin(), asked.end(), [&](Layer layer) { return std::count(kept.begin(), kept.end(), layer); }))
    given.erase("layers");
  method.Settle(given, items);
}

void RequireSameSettings(const Method& method, const TimeAxis& axis, const Metadata& items, const std::string& name)
{
  Metadata own = Record(method.GetKeys());
  own["BFAST_FREQ"] = axis.frequency ? FormatNumber(*axis.frequency) : "";
  const auto shown = [](const std::string& value) { return value.empty() ? "none" : Printable(value); };
  std::vector<std::string> differences;
  const auto compare = [&](const std::string& key)
  {
    const std::string here = ItemOrEmpty(own, ItemOfKey(key));
    if (const std::string there = ItemOrEmpty(items, ItemOfKey(key)); here != there)
      differences.push_back(Concatenate(key, " is ", shown(here), " here and ", shown(there), " there"));
  };
  // A preset counts only through the values that it gives.
  for (const Key& key : method.GetKeys())
    if (!key.IsPreset() && !key.Has(Key::LastDate) &&
        !(key.Has(Key::MayBeAdded) && items.count(ItemOfKey(key.name)) == 0))
      compare(key.name);
  compare("freq");
  if (!differences.empty())
    Fail("The keys contradict the state in ", name, ": ", Join(differences, "; "),
         ". Leave them out, or make the state again from the whole stack.");
}
} // namespace bfast
