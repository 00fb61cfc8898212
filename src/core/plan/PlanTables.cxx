#include "core/plan/PlanTables.h"

#include "bfast/CriticalValues.h"
#include "bfast/Error.h"
#include "core/methods/PixelLite.h"
#include "core/pixel/Outcome.h"
#include "core/plan/Source.h"
#include "core/settings/SharedSettings.h"

#include <algorithm>
#include <cmath>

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

double CriticalValueOf(const Settings& settings)
{
  if (settings.process == Process::Anomaly)
    return settings.anomalySigmas;
  return settings.process == Process::Mosum ? MosumCriticalValue(settings.h, settings.horizon, settings.level)
                                            : CusumCriticalValue(settings.level);
}
} // namespace

PlanTables::PlanTables(Settings shared, Schedule dates, const Intake& intake,
                       const std::vector<BandEncoding>& encodings)
  : settings(std::move(shared)), inputBandCount(static_cast<int>(encodings.size())), hasWholeInput(intake.isWhole),
    schedule(std::move(dates)),
    design(schedule.moments, schedule.centre, settings.order, settings.trend, intake.axis.frequency),
    archive(intake.ArchiveUpTo(schedule.moments.back())), warnings(intake.warnings)
{
  ListObservations(intake);
  for (std::size_t i = 0; i <= observations.size(); ++i)
    logarithms.push_back(std::log(std::max<double>(1, static_cast<double>(i))));
  FillView();
  if (!usedBands.empty())
    view.sampleType = encodings[usedBands.front()].type;
}

PlanTables::PlanTables(const Settings& given, const Intake& intake, const std::vector<BandEncoding>& encodings)
  : PlanTables(given, Schedule(given, intake.axis), intake, encodings)
{
  if (!DatesCarry(schedule, design))
    SuggestSmallerModel(settings, intake.axis, schedule);
  FillViewForMonitoring();
  results.emplace(settings, schedule, design.termNames, LagOf(view, schedule.periods[0].begin - schedule.historyBegin));
  view.resultBandCount = static_cast<int>(results->names.size());
  view.state = settings.KeepsState() ? &results->state : nullptr;
  WarnOfHorizon();
  if (settings.process != Process::Anomaly && (view.Wants(Layer::Onset) || view.Wants(Layer::Pending)))
    warnings.emplace_back("The layers onset and pending are empty, as they need -process anomaly.");
}

PlanTables::PlanTables(const LiteSettings& given, const Intake& intake, const std::vector<BandEncoding>& encodings)
  : PlanTables(SharedSettings<Settings>(given), Schedule(given, intake.axis), intake, encodings)
{
  lite = given;
  // Else it would be ROC, for which engines prepare tables.
  view.history = History::All;
  view.resultBandCount = static_cast<int>(results.emplace(given).names.size());
  WarnOfSegments();
}

/** Those of an archive have no sources. */
void PlanTables::ListObservations(const Intake& intake)
{
  for (std::size_t i = 0; i < schedule.moments.size(); ++i)
  {
    const Date& day = schedule.moments[i].Day();
    Observation& observation = observations.emplace_back();
    observation = {schedule.moments[i].Time(), day.year * 1000 + day.DayOfYear(),
                   intake.bands[schedule.bands[i][0]].number, static_cast<int>(sources.size()), 0};
    for (const int index : schedule.bands[i])
    {
      const Intake::Band& band = intake.bands[index];
      if (band.inputBand < 0)
        continue;
      sources.push_back(MakeSource(band.inputBand, band.encoding, settings));
      usedBands.push_back(band.inputBand);
      ++observation.sourceCount;
    }
    newDateCount += observation.sourceCount > 0 ? 1 : 0;
  }
  std::sort(usedBands.begin(), usedBands.end());
}

void PlanTables::FillView()
{
  view.sourceCount = static_cast<int>(sources.size());
  view.sources = sources.data();
  view.observationCount = static_cast<int>(observations.size());
  view.observations = observations.data();
  view.periodCount = static_cast<int>(schedule.periods.size());
  view.periods = schedule.periods.data();
  view.layerCount = static_cast<int>(settings.layers.size());
  view.layers = settings.layers.data();
  view.historyBegin = schedule.historyBegin;
  view.termCount = static_cast<int>(design.termNames.size());
  view.design = design.regressors.data();
  view.centre = schedule.centre;
  view.productCount = design.productCount;
  view.products = design.products.data();
  view.gram = design.gram.data();
  view.logarithms = logarithms.data();
  view.direction = settings.direction;
  view.trend = settings.trend;
  view.minMagnitude = settings.minMagnitude;
}

void PlanTables::FillViewForMonitoring()
{
  view.history = settings.history;
  view.process = settings.process;
  view.fill = settings.fill;
  view.h = settings.h;
  view.criticalValue = CriticalValueOf(settings);
  view.screen = settings.screen.value_or(0);
  view.anomalyCount = settings.anomalyCount;
  view.anomalyShare = settings.anomalyShare;
  // As in R, the level decides whether the history is cut, and 0.05 where.
  view.rocBoundary = RocCriticalValue(0.05);
  view.rocThreshold = RocCriticalValue(settings.rocLevel);
}

void PlanTables::WarnOfHorizon()
{
  double longest = 0;
  for (const Period& period : schedule.periods)
    longest = std::max(longest, 1.0 * (period.end - view.historyBegin) / (period.begin - view.historyBegin));
  if (settings.process == Process::Mosum && longest > settings.horizon)
    warnings.push_back(Concatenate("Monitoring runs to ", std::ceil(longest * 100) / 100,
                                   " history lengths, past the horizon of ", settings.horizon,
                                   ", so false alarms may exceed the level. Raise horizon, or set end or window."));
}

void PlanTables::WarnOfSegments()
{
  int mostBreaks = 0;
  for (int count = 1; count <= view.observationCount; ++count)
    if (const std::optional<SegmentRule> rule = LiteRuleFor(*lite, view.termCount, count))
      mostBreaks = std::max(mostBreaks, rule->maxBreaks);
  if (mostBreaks == 0)
    warnings.push_back(Concatenate("h ", lite->h, " leaves no room for a break in ", view.observationCount,
                                   " dates: a segment needs more observations than the model's ", view.termCount,
                                   " terms, and less than half of all. Change h, or use a lower order."));
  if (mostBreaks > lite->maxBreaks && lite->layers == std::vector{LiteLayer::Breaks})
    warnings.push_back(Concatenate("A pixel may have up to ", mostBreaks, " breaks, and the bands hold its first ",
                                   lite->maxBreaks, ". Raise maxbreaks, or add the layer break_count to see where."));
}
} // namespace bfast
