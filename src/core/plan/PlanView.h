#pragma once

#include "bfast/Block.h"
#include "bfast/Settings.h"

namespace bfast
{
/** The terms are an intercept, a trend, and a cosine and a sine for each harmonic. */
constexpr int MaxTerms = 2 + 2 * MaxOrder;
/** The default model has so many terms, and the engines have unrolled code for it. */
constexpr int DefaultTerms = 8;

/** A source is an input band in use, with the rule that turns a stored number into a value. */
struct Source
{
  int band;
  /** A stored number is valid from lowest to highest, unless it is one of the no-data values (NaN: none). */
  double lowest, highest;
  double noData, otherNoData;
  double scale, offset;
};

/** An observation is one date, whose value is the mean of consecutive sources. */
struct Observation
{
  double time;
  /** The day is written as YYYYDDD. */
  int yearDay;
  /** The first input band of the day, from 1. */
  int bandNumber;
  int firstSource, sourceCount;
  /** The guard of the process watch takes this off every pixel's departure. */
  float shift;
  /** In an update, the earlier state holds the date's residual in this band. It is 0 for any other date. */
  int heldBand;
};

/** A period is one monitoring window: the observations from begin up to, but not including, end. */
struct Period
{
  int begin, end;
  /** The trend regressor at the start of monitoring. */
  double trendAtStart;
};

/** An entry of X'X is a combination of two sums of products. */
struct GramEntry
{
  int first, second;
  double firstWeight, secondWeight;
};

/** The layout says which result band holds each part of the state, or 0 for a part that it does without.
 * docs/reference.md says what each part means. */
struct StateLayout
{
  int fit, historyCount, monitorCount, sigma;
  /** MOSUM and CUSUM store only `crossing`. A stepwise process stores `mean`, and its fields from `fields` on.
   * `limit` is the band of one of those fields. */
  int crossing, fields, limit, mean;
  /** Only some layers need these. */
  int historyBegin, spread, largest;
  /** Each of these numbers takes two bands: its nearest float, and the rest. */
  int coefficients, lastValue;
  /** MOSUM and CUSUM have `lagCount` bands that end with the history's last residual, then one a monitoring date. */
  int residuals, lagCount;

  /** The process watch stores its fields as they were before the open dates, which are those that a late scene may
   * still add to. The residuals of those dates are in the bands from `open` on. */
  int open;
  /** These three fields are stored again as they are after the open dates, so that an update can count what it changes.
   */
  int shownAlert, shownRetracted, shownBreakCount;

  /** The next three are observations, not bands. This is the first open date, or the period's end if there is none. */
  int firstOpen;
  /** In an update, these are the first date that the earlier state had not closed, and the first after its newest. */
  int firstReplayed, firstLater;
  /** An update needs so many bands of the earlier result. */
  int earlierBandCount;
};

/** Returns where the entry (row, column <= row) of a lower triangle is stored. */
BFAST_HOST_DEVICE constexpr int Triangle(int row, int column = 0)
{
  return row * (row + 1) / 2 + column;
}

/** The view shows a plan as plain arrays, which a device can hold a copy of. */
struct PlanView
{
  int sourceCount, observationCount, periodCount, layerCount, resultBandCount;
  const Source* sources;
  const Observation* observations;
  const Period* periods;
  const Layer* layers;
  /** Observations before this one serve only to fill gaps. */
  int historyBegin;
  /** The input declares this type, but blocks may come in another. */
  SampleType sampleType;

  /** The regressors, observation after observation: 1, the centred time with a trend, the cosines, the sines. */
  int termCount;
  const double* design;
  double centre;
  /** Products of harmonics are harmonics, so X'X follows from the sums of these few columns. The first is 1. */
  int productCount;
  const double* products;
  const GramEntry* gram;
  /** These are ln(i), up to the number of observations. */
  const double* logarithms;

  History history;
  Process process;
  Direction direction;
  bool trend, fill;
  double h, criticalValue, minMagnitude;
  /** ROC cuts where its statistic first passes the boundary, provided that it ever passes the threshold. */
  double rocBoundary, rocThreshold;
  /** The limit of screening is in sigmas, and 0 for none. */
  double screen;
  /** A stepwise process's limit has this share of the history's mean. Its sigmas are the critical value. */
  double share;
  int anomalyCount, watchRecover;
  double watchConfirm;
  /** A stepwise process takes so many dates before those that it monitors. */
  int lookBack;
  /** This is null unless the state is kept. */
  const StateLayout* state;

  BFAST_HOST_DEVICE const double* Regressors(int observation) const
  {
    return design + static_cast<std::ptrdiff_t>(observation) * termCount;
  }

  /** Whether the process is one of core/pixel/Processes.h. MOSUM and CUSUM, which sum residuals, are not. */
  BFAST_HOST_DEVICE bool IsStepwise() const { return process != Process::Mosum && process != Process::Cusum; }

  /** Returns the time at which a window starts, which may lie before its first date. */
  double StartTime(const Period& period) const { return centre + period.trendAtStart; }

  /** Returns the observation up to which engines take a stepwise process. WriteState takes it through the rest. */
  BFAST_HOST_DEVICE int StepsEnd(const Period& period) const
  {
    return state != nullptr ? state->firstOpen : period.end;
  }

  /** Returns how many observations come before the last window. */
  BFAST_HOST_DEVICE int LongestHistory() const { return periods[periodCount - 1].begin; }

  /** Whether the stable history starts at historyBegin for every pixel. */
  BFAST_HOST_DEVICE bool HasFixedHistory() const { return history == History::All || history == History::From; }

  BFAST_HOST_DEVICE bool Wants(Layer layer) const
  {
    for (int i = 0; i < layerCount; ++i)
      if (layers[i] == layer)
        return true;
    return false;
  }
};
} // namespace bfast
