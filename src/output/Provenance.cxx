#include "output/Provenance.h"

#include "core/Text.h"

namespace bfast
{
std::string ItemOfKey(const std::string& key)
{
  std::string item = "BFAST_";
  for (const char c : key)
    item += c == '.' ? '_' : c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return item;
}

Metadata DescribeRun(const Plan& plan, const TimeAxis& axis)
{
  const Settings& settings = plan.GetSettings();
  Metadata items;
  const auto text = [&](const char* key, const std::string& value) { items[ItemOfKey(key)] = value; };
  const auto number = [&](const char* key, const std::optional<double>& value)
  {
    if (value)
      text(key, FormatNumber(*value));
  };
  const auto moment = [&](const char* key, const std::optional<Moment>& value)
  {
    if (value)
      text(key, value->ToString());
  };

  text("VERSION", BFAST_VERSION);
  moment("FIRST_DATE", plan.Observations().front());
  moment("LAST_DATE", plan.Observations().back());
  number("FREQ", axis.frequency);
  number("ORIGIN", axis.frequency ? std::optional(axis.moments[0].Time()) : std::nullopt);
  moment("START", settings.start);
  number("NHIST", settings.historyDates);
  moment("END", settings.end);
  text("HISTORY", HistoryKeys.at(static_cast<std::size_t>(settings.history)));
  if (settings.history == History::Roc)
    number("HISTORY_ROC_LEVEL", settings.rocLevel);
  if (settings.history == History::From)
    moment("HISTORY_FROM_DATE", settings.historyFrom);
  number("ORDER", settings.order);
  text("TREND", settings.trend ? "true" : "false");
  text("PROCESS", ProcessKeys.at(static_cast<std::size_t>(settings.process)));
  number("H", settings.h);
  number("LEVEL", settings.level);
  number("HORIZON", settings.horizon);
  number("CRITICAL_VALUE", plan.CriticalValue());
  number("WINDOW", settings.window);
  text("DIRECTION", DirectionKeys.at(static_cast<std::size_t>(settings.direction)));
  number("MINMAG", settings.minMagnitude);
  number("NODATA", settings.noData);
  number("VALID_MIN", settings.validMin);
  number("VALID_MAX", settings.validMax);
  text("FILL", settings.fill ? "true" : "false");
  std::string layers;
  for (const Layer layer : settings.layers)
    layers += (layers.empty() ? "" : ",") + NameOf(layer);
  text("LAYERS", layers.empty() ? "none" : layers);
  return items;
}
} // namespace bfast
