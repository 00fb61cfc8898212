#pragma once

#include "core/pixel/Test.h"

namespace bfast
{
/** A tally is what a pixel's windows have shown so far. */
struct Tally
{
  int breakCount = 0;
  bool tested = false;
};

/** Whether later windows can still change the result. */
BFAST_HOST_DEVICE inline bool IsOpen(const PlanView& plan, const Tally& tally)
{
  return tally.breakCount == 0 || plan.Wants(Layer::BreakCount);
}

BFAST_HOST_DEVICE inline bool IsAccepted(const PlanView& plan, float magnitude)
{
  const bool wrongWay =
      (plan.direction == Direction::Down && magnitude >= 0) || (plan.direction == Direction::Up && magnitude <= 0);
  return !wrongWay && std::fabs(magnitude) >= static_cast<float>(plan.minMagnitude);
}

/** Whether direction or minmag may refuse a break. A stepwise process has applied both to each residual already. */
BFAST_HOST_DEVICE inline bool FiltersBreaks(const PlanView& plan)
{
  return !plan.IsStepwise() && (plan.direction != Direction::Both || plan.minMagnitude > 0);
}

/** Returns what the result says of an outcome. */
BFAST_HOST_DEVICE inline Status ReportedStatus(const PlanView& plan, const Outcome& outcome)
{
  if (outcome.status == Status::Break)
    return plan.IsStepwise() || IsAccepted(plan, outcome.magnitude) ? Status::Break : Status::NoBreak;
  const bool hasHistory = outcome.status == Status::NoBreak || outcome.status == Status::Untestable;
  return hasHistory && outcome.monitorCount == 0 ? Status::NothingToMonitor : outcome.status;
}

/** Whether so much round-off in the magnitude could change what IsAccepted says, where breaks are filtered. */
BFAST_HOST_DEVICE inline bool IsNearFilter(const PlanView& plan, float magnitude, float error)
{
  return !(std::fabs(std::fabs(magnitude) - static_cast<float>(plan.minMagnitude)) > error);
}

/** Returns the value of a layer that comes from one window and takes one band. */
BFAST_HOST_DEVICE inline double LayerValue(const PlanView& plan, const Outcome& outcome, Layer layer)
{
  if (outcome.status == Status::NoData)
    return NAN;
  const bool tested = outcome.IsTested();
  const bool broken = outcome.status == Status::Break;
  const Observation& atBreak = plan.observations[outcome.breakObservation];
  const int freedom = outcome.historyCount - plan.termCount;
  const auto unexplained = [&] { return plan.termCount > 1 ? outcome.residualSquares / outcome.totalSquares : 1.0; };
  switch (layer)
  {
  case Layer::BreakDate:
    return broken ? static_cast<double>(atBreak.yearDay) : NAN;
  case Layer::BreakInputBand:
    return broken ? static_cast<double>(atBreak.bandNumber) : NAN;
  case Layer::HistoryStart:
    return tested ? plan.observations[outcome.historyBegin].time : NAN;
  case Layer::HistoryCount:
    return outcome.historyCount;
  case Layer::MonitorCount:
    return outcome.monitorCount;
  case Layer::ProcessMax:
    return tested ? outcome.processMax : NAN;
  case Layer::ProcessMean:
    return tested ? outcome.processMean : NAN;
  case Layer::Sigma:
    return tested ? outcome.Sigma(plan) : NAN;
  case Layer::R2:
    return tested ? 1 - unexplained() : NAN;
  case Layer::AdjustedR2:
    return tested ? 1 - unexplained() * (outcome.historyCount - 1) / freedom : NAN;
  default:
    break;
  }
  double value = NAN;
  const auto ask = [&](const auto& process)
  { value = layer == Layer::Onset ? TimeOf(plan, process.Onset()) : process.LayerValue(plan, layer); };
  if (tested)
    VisitProcess(plan, ask, outcome.processes);
  return value;
}

/** Counts the bands that a layer has in its place among the others. Those of the state come last. */
BFAST_HOST_DEVICE inline int BandCountOf(const PlanView& plan, Layer layer)
{
  return layer == Layer::Coefficients ? plan.termCount : layer == Layer::Joint ? 2 : layer == Layer::State ? 0 : 1;
}

template <class Terms>
BFAST_HOST_DEVICE void WriteLayers(const PlanView& plan, const Period& period, const Outcome& outcome,
                                   const Terms& coefficients, const Tally& tally, bool replace, float* band)
{
  for (int i = 0; i < plan.layerCount; ++i)
  {
    const Layer layer = plan.layers[i];
    if (layer == Layer::State)
      continue;
    if (layer == Layer::Joint)
      band[0] = band[1] = NAN; // The filter fills these in, as only it has the other result.
    else if (layer == Layer::BreakCount && plan.process != Process::Watch)
      *band = tally.tested ? static_cast<float>(tally.breakCount) : NAN;
    else if (replace && layer != Layer::Coefficients)
      *band = static_cast<float>(LayerValue(plan, outcome, layer));
    else if (replace)
    {
      for (int term = 0; term < plan.termCount; ++term)
        band[term] = outcome.IsTested() ? static_cast<float>(coefficients[term]) : NAN;
      // The intercept is given at the start of monitoring, not at the centre of the dates.
      if (plan.trend && outcome.IsTested())
        *band = static_cast<float>(coefficients[0] + coefficients[1] * period.trendAtStart);
    }
    band += BandCountOf(plan, layer);
  }
}

/** Enters a window's outcome. The bands come from the first window with an accepted break, else from the last that
 * could be tested, else from the last. Returns whether they now come from this one. `coefficients` gives a double for
 * each term. */
template <class Terms>
BFAST_HOST_DEVICE bool Record(const PlanView& plan, const Period& period, Outcome& outcome, const Terms& coefficients,
                              Tally& tally, float* bands)
{
  outcome.status = ReportedStatus(plan, outcome);
  const bool broken = outcome.status == Status::Break;
  const bool replace = tally.breakCount == 0 && (outcome.IsTested() || !tally.tested);
  tally.breakCount += broken ? 1 : 0;
  tally.tested = tally.tested || outcome.IsTested();
  if (replace)
  {
    bands[BreakBand] = broken ? static_cast<float>(plan.observations[outcome.breakObservation].time) : NAN;
    bands[MagnitudeBand] = outcome.IsTested() ? outcome.magnitude : NAN;
    bands[StatusBand] = static_cast<float>(outcome.status);
  }
  if (plan.layerCount != 0)
    WriteLayers(plan, period, outcome, coefficients, tally, replace, bands + FixedBandCount);
  return replace;
}

/** Writes the bands of a pixel that is not looked at. */
BFAST_HOST_DEVICE inline void RecordMasked(int bandCount, float* bands)
{
  BFAST_NO_UNROLL
  for (int band = 0; band < bandCount; ++band)
    bands[band] = band == StatusBand ? static_cast<float>(Status::NoData) : NAN;
}
} // namespace bfast
