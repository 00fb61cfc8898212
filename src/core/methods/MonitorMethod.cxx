#include "bfast/CriticalValues.h"
#include "bfast/Error.h"
#include "core/methods/GuardRecord.h"
#include "core/methods/Method.h"
#include "core/methods/PixelMonitor.h"
#include "core/methods/StateFormat.h"
#include "core/plan/PlanTables.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
/** Whether a pixel without gaps could be fitted, at least in the last window. */
bool DatesCarry(const Schedule& schedule, const Design& design)
{
  PlanView view{};
  view.termCount = static_cast<int>(design.termNames.size());
  view.design = design.regressors.data();
  const int end = schedule.periods.back().begin;
  const double zero = 0;
  Coefficients coefficients{};
  return end - schedule.historyBegin > view.termCount &&
         FitByRotations(view, Series{&zero, 0}, schedule.historyBegin, end, coefficients);
}

[[noreturn]] void SuggestSmallerModel(const Settings& settings, const TimeAxis& axis, const Schedule& schedule)
{
  const std::string fault =
      Concatenate("The ", schedule.periods.back().begin - schedule.historyBegin, " history dates cannot carry order ",
                  settings.order, settings.trend ? " with a trend" : "",
                  ": they are too few, or fall on too few days of the year. ");
  for (const bool trend : {settings.trend, false})
    for (int order = settings.order; order >= 0; --order)
      if (DatesCarry(schedule, Design(schedule.moments, schedule.centre, order, trend, axis.frequency)))
        Fail(fault, "Use -order ", order, trend == settings.trend ? "" : " -trend false", ", or a later start.");
  Fail(fault, "Use a later start.");
}

void FillView(const Settings& settings, const Schedule& schedule, PlanView& view)
{
  const bool watches = settings.process == Process::Watch;
  view.history = settings.history;
  view.process = settings.process;
  view.fill = settings.fill;
  view.h = settings.h;
  view.criticalValue = settings.process == Process::Mosum
                           ? MosumCriticalValue(settings.h, settings.horizon, settings.level)
                       : settings.process == Process::Cusum ? CusumCriticalValue(settings.level)
                       : watches                            ? settings.watchSigmas
                                                            : settings.anomalySigmas;
  view.screen = settings.screen.value_or(0);
  view.anomalyCount = settings.anomalyCount;
  view.share = watches ? settings.watchShare : settings.anomalyShare;
  view.watchConfirm = settings.watchConfirm;
  view.watchRecover = settings.watchRecover;
  if (watches)
  {
    const double start = view.StartTime(view.periods[0]);
    const int first = schedule.CountEarlier(start - WatchProcess<double>::YearsBack - TimeSlack);
    view.lookBack = view.periods[0].begin - std::max(first, view.historyBegin);
  }
  // As in R, the level decides whether the history is cut, and 0.05 where.
  view.rocBoundary = RocCriticalValue(0.05);
  view.rocThreshold = RocCriticalValue(settings.rocLevel);
}

void AddWarnings(PlanTables& tables)
{
  const PlanView& view = tables.view;
  double longest = 0;
  for (const Period& period : tables.schedule.periods)
    longest = std::max(longest, 1.0 * (period.end - view.historyBegin) / (period.begin - view.historyBegin));
  if (view.process == Process::Mosum && longest > tables.settings.horizon)
    tables.warnings.push_back(Concatenate(
        "Monitoring runs to ", std::ceil(longest * 100) / 100, " history lengths, past the horizon of ",
        tables.settings.horizon, ", so false alarms may exceed the level. Raise horizon, or set end or window."));
  if (!view.IsStepwise() && (view.Wants(Layer::Onset) || view.Wants(Layer::Pending)))
    tables.warnings.emplace_back("The layers onset and pending are empty, as they need -process anomaly.");
  if (view.process == Process::Watch && view.Wants(Layer::Pending))
    tables.warnings.emplace_back("The layer pending is empty with the process watch. Its open alerts are in phase.");
  for (const Layer layer : {Layer::Phase, Layer::Raised, Layer::Retracted, Layer::Recovery, Layer::FirstBreak})
    if (view.process != Process::Watch && view.Wants(layer))
      tables.warnings.push_back("The layer " + NameOf(layer) + " is empty, as it needs -process watch.");
}

/** BFAST Monitor fits a model to each pixel's stable history, and finds when later values first leave it. */
class MonitorMethod final : public MethodWith<Settings>
{
public:
  using MethodWith::MethodWith;

  std::string Name() const override { return "monitor"; }
  Settings PlanSettings() const override { return m_Settings; }
  bool HasTunedEngines() const override { return true; }
  bool IsQuadratic() const override { return m_Settings.history == History::BaiPerron; }
  bool CanResume() const override { return true; }
  bool CanJoin() const override { return true; }

  PixelRoutine MakeRoutine(const Plan& plan, const SegmenterMaker& /*makeSegmenter*/) const override
  {
    return [monitor = PixelMonitor(plan.View())](Series series, float* bands) mutable
    { monitor.Monitor(series, bands); };
  }

  StatusText Explain(Status status) const override
  {
    return {Describe(status),
            status == Status::ShortHistory       ? "Use a later start, a lower order, a larger h, or -history all."
            : status == Status::NothingToMonitor ? "Use an earlier start or a later end."
                                                 : "The history is constant, as with an undeclared fill value (give "
                                                   "nodata), or covers too little of the year (use a lower order)."};
  }

  std::vector<std::string> DescribePlan(const Plan& plan) const override
  {
    std::vector<std::string> lines{
        Concatenate(plan.HistoryDateCount(), " history dates, ", plan.MonitoringDateCount(), " monitoring dates",
                    m_Settings.window ? Concatenate(" in ", plan.WindowCount(), " windows") : "")};
    if (!plan.View().IsStepwise())
      lines.push_back(Concatenate("Critical value: ", plan.CriticalValue()));
    if (const std::optional<GuardFindings>& guard = plan.GetArchive().guard; guard && guard->isIdle)
      lines.emplace_back("The guard against haze is idle, as its sample has too few fitted pixels");
    return lines;
  }

  Metadata OwnItems(const Plan& plan) const override
  {
    Metadata items = plan.GetArchive().guard ? RecordGuard(*plan.GetArchive().guard) : Metadata();
    items["BFAST_CRITICAL_VALUE"] = FormatNumber(plan.CriticalValue());
    return items;
  }

private:
  void CutSchedule(Schedule& schedule) const override;
  void CompletePlan(PlanTables& tables, const TimeAxis& axis) const override;
};

void MonitorMethod::CutSchedule(Schedule& schedule) const
{
  const Settings& settings = m_Settings;
  const std::string range = schedule.DescribeRange();
  const int begin = settings.start ? schedule.CountBefore(settings.start) : *settings.historyDates;
  const std::string given = settings.start ? "start " + settings.start->ToString() : Concatenate("nhist ", begin);
  if (begin == 0)
    Fail(given, " leaves no history before it. ", range);
  // A state may be made before the first date that it is to monitor.
  const int leastMonitored = settings.KeepsState() && settings.start ? 0 : 1;
  if (static_cast<int>(schedule.moments.size()) - begin < leastMonitored)
    Fail(given, " leaves no date to monitor. ", range);
  const double start = schedule.StartOf(settings);

  const int end = schedule.CountUpTo(settings.end);
  if (end - begin < leastMonitored)
    Fail("end ", settings.end->ToString(), settings.end->Time() < start ? " is before " : " leaves no date after ",
         given, ". ", range);
  const int from = settings.history == History::From ? schedule.CountBefore(settings.historyFrom) : 0;
  if (from >= begin)
    Fail("history.from.date ", settings.historyFrom->ToString(), " leaves no history before ", given, ". ", range);

  // The centre is that of all dates, so that a window equals a run of its own exactly.
  schedule.Centre();
  // Filling carries values into the history from before it.
  const int first = settings.fill ? 0 : from;
  schedule.Keep(first, end);
  schedule.historyBegin = from - first;
  schedule.CutIntoWindows(begin - first, start, settings.window);
}

void MonitorMethod::CompletePlan(PlanTables& tables, const TimeAxis& axis) const
{
  if (!DatesCarry(tables.schedule, tables.design))
    SuggestSmallerModel(m_Settings, axis, tables.schedule);
  FillView(m_Settings, tables.schedule, tables.view);
  std::vector<std::string>& names = tables.resultBands;
  for (const Layer layer : m_Settings.layers)
    if (layer == Layer::Coefficients)
      names.insert(names.end(), tables.design.termNames.begin(), tables.design.termNames.end());
    else if (layer == Layer::Joint)
      names.insert(names.end(), {"joint_break", "joint_sources"});
    else if (layer != Layer::State)
      names.push_back(NameOf(layer));
  if (m_Settings.KeepsState())
    AppendStateBands(tables);
  AddWarnings(tables);
}
} // namespace

std::shared_ptr<Method> MakeMethod(const Settings& settings)
{
  return std::make_shared<MonitorMethod>(settings);
}
} // namespace bfast
