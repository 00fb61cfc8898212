#include "output/Provenance.h"

#include "bfast/Error.h"
#include "text/Text.h"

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

std::string Text(const std::optional<double>& value, bool applies = true)
{
  return value && applies ? FormatNumber(*value) : "";
}

std::string Text(const std::optional<Moment>& value, bool applies = true)
{
  return value && applies ? value->ToString() : "";
}

template <class AnyLayer>
std::string ListLayers(const std::vector<AnyLayer>& layers, std::string (*nameOf)(AnyLayer))
{
  std::vector<std::string> names(layers.size());
  std::transform(layers.begin(), layers.end(), names.begin(), nameOf);
  return names.empty() ? "none" : Join(names, ",");
}

template <class AnySettings>
void AppendSharedKeys(const AnySettings& settings, KeyValues& keys)
{
  keys.insert(keys.end(), {{"order", Text(settings.order)},
                           {"trend", settings.trend ? "true" : "false"},
                           {"direction", DirectionKeys.at(static_cast<std::size_t>(settings.direction))},
                           {"minmag", Text(settings.minMagnitude)},
                           {"nodata", Text(settings.noData)},
                           {"valid.min", Text(settings.validMin)},
                           {"valid.max", Text(settings.validMax)}});
}

KeyValues LiteKeysOf(const LiteSettings& settings)
{
  KeyValues keys{{"method", "lite"},
                 {"from", Text(settings.from)},
                 {"to", Text(settings.to)},
                 {"h", Text(settings.h)},
                 {"criterion", CriterionKeys.at(static_cast<std::size_t>(settings.criterion))},
                 {"layers", ListLayers(settings.layers, NameOfLiteLayer)},
                 {"maxbreaks", Text(settings.maxBreaks)}};
  AppendSharedKeys(settings, keys);
  return keys;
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
  const bool anomalies = settings.process == Process::Anomaly;
  KeyValues keys{{"start", Text(settings.start)},
                 {"nhist", Text(settings.historyDates)},
                 {"end", Text(settings.end)},
                 {"window", Text(settings.window)},
                 {"process", ProcessKeys.at(static_cast<std::size_t>(settings.process))},
                 {"process.anomaly.count", Text(settings.anomalyCount, anomalies)},
                 {"process.anomaly.sigmas", Text(settings.anomalySigmas, anomalies)},
                 {"process.anomaly.share", Text(settings.anomalyShare, anomalies)},
                 {"history", HistoryKeys.at(static_cast<std::size_t>(settings.history))},
                 {"history.roc.level", Text(settings.rocLevel, settings.history == History::Roc)},
                 {"history.from.date", Text(settings.historyFrom, settings.history == History::From)}};
  AppendSharedKeys(settings, keys);
  keys.insert(keys.end(), {{"screen", Text(settings.screen)},
                           {"h", Text(settings.h)},
                           {"level", Text(settings.level)},
                           {"horizon", Text(settings.horizon)},
                           {"fill", settings.fill ? "true" : "false"},
                           {"layers", ListLayers(settings.layers, NameOf)}});
  return keys;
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
  const LiteSettings* lite = plan.GetLiteSettings();
  for (const auto& [key, value] : lite != nullptr ? LiteKeysOf(*lite) : KeysOf(plan.GetSettings()))
    if (!value.empty())
      items[ItemOfKey(key)] = value;
  items["BFAST_FIRST_DATE"] = plan.Observations().front().ToString();
  items["BFAST_LAST_DATE"] = plan.Observations().back().ToString();
  if (lite == nullptr)
    items["BFAST_CRITICAL_VALUE"] = FormatNumber(plan.CriticalValue());
  if (axis.frequency)
  {
    items["BFAST_FREQ"] = FormatNumber(*axis.frequency);
    items["BFAST_ORIGIN"] = FormatNumber(plan.GetArchive().bands[0].moment.Time());
  }
  return items;
}
} // namespace bfast
