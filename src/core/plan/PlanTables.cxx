#include "core/plan/PlanTables.h"

#include "core/plan/Source.h"

#include <algorithm>
#include <cmath>

namespace bfast
{
namespace
{
/** An update replays the open dates, and need not warn of them each time. */
std::vector<Moment> NewSuspects(const GuardFindings& findings, const std::optional<GuardFindings>& earlier)
{
  std::vector<Moment> moments;
  for (const GuardFindings::Shift& shift : findings.shifts)
  {
    const auto isKnown = [&](const auto& other) { return other.isSuspect && other.moment.Coincides(shift.moment); };
    if (shift.isSuspect && !(earlier && std::any_of(earlier->shifts.begin(), earlier->shifts.end(), isKnown)))
      moments.push_back(shift.moment);
  }
  return moments;
}
} // namespace

PlanTables::PlanTables(std::shared_ptr<const Method> maker, Settings given, Schedule dates, const Intake& intake,
                       const std::vector<BandEncoding>& encodings)
  : method(std::move(maker)), settings(std::move(given)), inputBandCount(static_cast<int>(encodings.size())),
    hasWholeInput(intake.isWhole), emptyDates(intake.emptyDates), schedule(std::move(dates)),
    design(schedule.moments, schedule.centre, settings.order, settings.trend, intake.axis.frequency),
    archive(intake.ArchiveUpTo(schedule.moments.back())), warnings(intake.warnings)
{
  ListObservations(intake);
  for (std::size_t i = 0; i <= observations.size(); ++i)
    logarithms.push_back(std::log(std::max<double>(1, static_cast<double>(i))));
  FillView();
  if (!usedBands.empty())
    view.sampleType = encodings[usedBands.front()].type;
  awaitsGuard = settings.UsesGuard() && newDateCount > 0;
  if (archive.guard)
    TakeShifts(*archive.guard);
}

std::shared_ptr<const PlanTables> PlanTables::WithGuard(const GuardFindings& findings) const
{
  const std::shared_ptr<PlanTables> copy(new PlanTables(*this));
  copy->PointViewAtTables();
  copy->awaitsGuard = false;
  copy->TakeShifts(findings);
  if (const std::vector<Moment> suspects = NewSuspects(*copy->archive.guard, archive.guard); !suspects.empty())
    copy->warnings.push_back(
        "These scenes are hazy or widely changed, as two thirds of the guard's sample lie beyond their limits: " +
        ListDates(suspects) +
        ". The guard discounts what a whole scene shares, so it confirms a real loss of the whole input late or never, "
        "as on one small farm. To turn it off, give -process.watch.guard false" +
        (settings.KeepsState() ? " to a new first run." : "."));
  return copy;
}

void PlanTables::TakeShifts(const GuardFindings& findings)
{
  for (Observation& observation : observations)
    observation.shift = 0;
  GuardFindings kept{{}, findings.isIdle};
  for (const GuardFindings::Shift& shift : findings.shifts)
    for (int i = schedule.CountBefore(shift.moment); i < schedule.CountUpTo(shift.moment); ++i)
      if (schedule.moments[i].Coincides(shift.moment))
      {
        observations[i].shift = shift.size;
        kept.shifts.push_back(shift);
      }
  archive.guard = kept;
}

/** The observations that a state has already taken in have no sources, unless they are open and offered again. */
void PlanTables::ListObservations(const Intake& intake)
{
  Settings ofBand = settings;
  for (std::size_t i = 0; i < schedule.moments.size(); ++i)
  {
    const Date& day = schedule.moments[i].Day();
    Observation& observation = observations.emplace_back();
    observation = {schedule.moments[i].Time(),
                   day.year * 1000 + day.DayOfYear(),
                   intake.bands[schedule.bands[i][0]].number,
                   static_cast<int>(sources.size()),
                   0,
                   0,
                   0};
    if (intake.bands[schedule.bands[i][0]].isArchived)
      archivedDates.push_back(static_cast<int>(i));
    for (const int index : schedule.bands[i])
    {
      const Intake::Band& band = intake.bands[index];
      if (band.inputBand < 0)
        continue;
      ofBand.validMin = band.validMin;
      ofBand.validMax = band.validMax;
      sources.push_back(MakeSource(band.inputBand, band.encoding, ofBand));
      usedBands.push_back(band.inputBand);
      ++observation.sourceCount;
    }
    newDateCount += observation.sourceCount > 0 ? 1 : 0;
  }
  std::sort(usedBands.begin(), usedBands.end());
}

void PlanTables::FillView()
{
  PointViewAtTables();
  view.sourceCount = static_cast<int>(sources.size());
  view.observationCount = static_cast<int>(observations.size());
  view.periodCount = static_cast<int>(schedule.periods.size());
  view.layerCount = static_cast<int>(settings.layers.size());
  view.historyBegin = schedule.historyBegin;
  view.termCount = static_cast<int>(design.termNames.size());
  view.centre = schedule.centre;
  view.productCount = design.productCount;
  view.direction = settings.direction;
  view.trend = settings.trend;
  view.minMagnitude = settings.minMagnitude;
  // A view starts with History::Roc, for which engines would prepare tables even if the method has no history.
  view.history = History::All;
}

void PlanTables::PointViewAtTables()
{
  view.sources = sources.data();
  view.observations = observations.data();
  view.periods = schedule.periods.data();
  view.layers = settings.layers.data();
  view.design = design.regressors.data();
  view.products = design.products.data();
  view.gram = design.gram.data();
  view.logarithms = logarithms.data();
  view.state = view.state != nullptr ? &state : nullptr;
}
} // namespace bfast
