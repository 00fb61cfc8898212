#include "core/methods/StateBands.h"

#include "bfast/Error.h"
#include "core/pixel/Outcome.h"

namespace bfast
{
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
  const auto addField = [&](const char* name, Field, double) { add(name); };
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
  if (view.IsStepwise())
    return;

  state.residuals = next();
  state.lagCount = LagOf(view, period.begin - view.historyBegin);
  for (int lag = state.lagCount; lag > 0; --lag)
    add(Concatenate("lag_", lag));
  for (int i = period.begin; i < period.end; ++i)
    add("residual_" + tables.schedule.moments[i].ToString());
  if (next() > MaxBands)
    Fail("The state would have ", next(), " bands; the limit is ", MaxBands,
         ". That of -process anomaly does not grow.");
}
} // namespace bfast
