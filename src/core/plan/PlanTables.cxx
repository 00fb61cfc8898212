#include "core/plan/PlanTables.h"

#include "core/plan/Source.h"

#include <algorithm>
#include <cmath>

namespace bfast
{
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
}

/** The observations that a state has already taken in have no sources. */
void PlanTables::ListObservations(const Intake& intake)
{
  Settings ofBand = settings;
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
  // A view starts with History::Roc, for which engines would prepare tables even if the method has no history.
  view.history = History::All;
}
} // namespace bfast
