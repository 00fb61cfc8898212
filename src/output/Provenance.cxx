#include "output/Provenance.h"

#include "bfast/Error.h"
#include "core/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
/** Each with the first file that holds it. */
void CollectIndices(const StackDescription& stack, const BandDescription& band, Metadata& indices)
{
  if (const auto index = stack.metadata.find(IndexItem); index != stack.metadata.end())
    indices.try_emplace(Printable(index->second), stack.name);
  for (const BandSource& source : band.sources)
    if (source.keepsValues)
      CollectIndices(*source.stack, source.stack->bands.at(source.band), indices);
}
} // namespace

std::string ItemOfKey(const std::string& key)
{
  std::string item = "BFAST_";
  for (const char c : key)
    item += c == '.' ? '_' : c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return item;
}

KeyValues KeysOf(const Settings& settings)
{
  const auto number = [](const std::optional<double>& value, bool applies = true)
  { return value && applies ? FormatNumber(*value) : ""; };
  const auto moment = [](const std::optional<Moment>& value, bool applies = true)
  { return value && applies ? value->ToString() : ""; };
  const bool anomalies = settings.process == Process::Anomaly;
  std::vector<std::string> layers(settings.layers.size());
  std::transform(settings.layers.begin(), settings.layers.end(), layers.begin(), NameOf);
  return {{"start", moment(settings.start)},
          {"nhist", number(settings.historyDates)},
          {"end", moment(settings.end)},
          {"window", number(settings.window)},
          {"process", ProcessKeys.at(static_cast<std::size_t>(settings.process))},
          {"process.anomaly.count", number(settings.anomalyCount, anomalies)},
          {"process.anomaly.sigmas", number(settings.anomalySigmas, anomalies)},
          {"process.anomaly.share", number(settings.anomalyShare, anomalies)},
          {"history", HistoryKeys.at(static_cast<std::size_t>(settings.history))},
          {"history.roc.level", number(settings.rocLevel, settings.history == History::Roc)},
          {"history.from.date", moment(settings.historyFrom, settings.history == History::From)},
          {"order", number(settings.order)},
          {"trend", settings.trend ? "true" : "false"},
          {"direction", DirectionKeys.at(static_cast<std::size_t>(settings.direction))},
          {"minmag", number(settings.minMagnitude)},
          {"screen", number(settings.screen)},
          {"h", number(settings.h)},
          {"level", number(settings.level)},
          {"horizon", number(settings.horizon)},
          {"nodata", number(settings.noData)},
          {"valid.min", number(settings.validMin)},
          {"valid.max", number(settings.validMax)},
          {"fill", settings.fill ? "true" : "false"},
          {"layers", layers.empty() ? "none" : Join(layers, ",")}};
}

Metadata DescribeProgram()
{
  return {{"BFAST_VERSION", BFAST_VERSION}};
}

std::string RecordedIndexOf(const StackDescription& stack)
{
  Metadata indices;
  for (const BandDescription& band : stack.bands)
    CollectIndices(stack, band, indices);
  if (indices.size() > 1)
    Fail(indices.begin()->second, " holds ", indices.begin()->first, " and ", indices.rbegin()->second, " holds ",
         indices.rbegin()->first, ". A series is of one index: give BFASTStack the same -index each time.");
  return indices.empty() ? "" : indices.begin()->first;
}

Metadata DescribeRun(const Plan& plan, const TimeAxis& axis)
{
  Metadata items = DescribeProgram();
  for (const auto& [key, value] : KeysOf(plan.GetSettings()))
    if (!value.empty())
      items[ItemOfKey(key)] = value;
  items["BFAST_FIRST_DATE"] = plan.Observations().front().ToString();
  items["BFAST_LAST_DATE"] = plan.Observations().back().ToString();
  items["BFAST_CRITICAL_VALUE"] = FormatNumber(plan.CriticalValue());
  if (axis.frequency)
  {
    items["BFAST_FREQ"] = FormatNumber(*axis.frequency);
    items["BFAST_ORIGIN"] = FormatNumber(plan.GetArchive().bands[0].moment.Time());
  }
  return items;
}
} // namespace bfast
