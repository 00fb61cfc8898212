#include "core/plan/ResultBands.h"

#include "bfast/Error.h"

#include <algorithm>

namespace bfast
{
namespace
{
/** The names and their order are those of the state's format. */
StateLayout AppendState(const Settings& settings, const Schedule& schedule, const std::vector<std::string>& termNames,
                        int lagCount, std::vector<std::string>& names)
{
  const auto wants = [&](Layer layer)
  { return std::count(settings.layers.begin(), settings.layers.end(), layer) != 0; };
  const auto next = [&] { return static_cast<int>(names.size()); };
  const auto add = [&](const std::string& name, bool isNeeded = true)
  {
    if (isNeeded)
      names.push_back("state_" + name);
    return isNeeded ? next() - 1 : 0;
  };
  const bool anomalies = settings.process == Process::Anomaly;
  StateLayout state{};
  state.fit = add("fit");
  state.historyCount = add("history_count");
  state.monitorCount = add("monitor_count");
  state.sigma = add("sigma");
  state.crossing = add("crossing");
  state.limit = add("limit", anomalies);
  state.runLength = add("run_length", anomalies);
  state.runOnset = add("run_onset", anomalies);
  state.runSum = add("run_sum", anomalies);
  state.mean = add("mean", anomalies);
  state.historyBegin = add("history_begin", wants(Layer::HistoryStart));
  state.spread = add("spread", wants(Layer::R2) || wants(Layer::AdjustedR2));
  state.largest = add("largest", anomalies && wants(Layer::ProcessMax));
  state.coefficients = next();
  for (const std::string& term : termNames)
  {
    add(term);
    add(term + "_rest");
  }
  state.lastValue = add("last_value", settings.fill);
  add("last_value_rest", settings.fill);
  if (anomalies)
    return state;

  state.residuals = next();
  state.lagCount = lagCount;
  for (int lag = lagCount; lag > 0; --lag)
    add(Concatenate("lag_", lag));
  for (int i = schedule.periods[0].begin; i < schedule.periods[0].end; ++i)
    add("residual_" + schedule.moments[i].ToString());
  if (next() > MaxBands)
    Fail("The state would have ", next(), " bands; the limit is ", MaxBands,
         ". That of -process anomaly does not grow.");
  return state;
}
} // namespace

ResultBands::ResultBands(const Settings& settings, const Schedule& schedule, const std::vector<std::string>& termNames,
                         int lagCount)
{
  for (const Layer layer : settings.layers)
  {
    if (layer == Layer::Coefficients)
      names.insert(names.end(), termNames.begin(), termNames.end());
    else if (layer != Layer::State)
      names.push_back(NameOf(layer));
  }
  if (settings.KeepsState())
    state = AppendState(settings, schedule, termNames, lagCount, names);
}

ResultBands::ResultBands(const LiteSettings& settings)
{
  for (const LiteLayer layer : settings.layers)
  {
    if (layer == LiteLayer::BreakCount)
      names.push_back(NameOfLiteLayer(layer));
    for (int number = 1; layer == LiteLayer::Breaks && number <= settings.maxBreaks; ++number)
      names.insert(names.end(), {Concatenate("break_", number), Concatenate("magnitude_", number)});
  }
}
} // namespace bfast
