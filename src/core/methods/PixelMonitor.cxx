#include "core/methods/PixelMonitor.h"

#include "core/methods/BaiPerron.h"
#include "core/pixel/State.h"

namespace bfast
{
PixelMonitor::PixelMonitor(const PlanView& plan, Segmenter* segmenter)
  : m_Plan(plan), m_Segmenter(segmenter), m_Residuals(plan.observationCount), m_Sample(plan.observationCount),
    m_Screened(plan.screen > 0 ? plan.observationCount : 0)
{
}

const Period& PixelMonitor::Monitor(Series series, float* bands)
{
  Tally tally;
  int shown = 0;
  for (int window = 0; window < m_Plan.periodCount && IsOpen(m_Plan, tally); ++window)
  {
    const Period& period = m_Plan.periods[window];
    Outcome outcome = FitAndTest(period, series, SelectHistory(period, series));
    if (m_Plan.state != nullptr)
      WriteState(m_Plan, outcome, GetCoefficients(), m_Kept, series[period.end - 1], bands);
    if (Record(m_Plan, period, outcome, GetCoefficients(), tally, bands))
      shown = window;
  }
  return m_Plan.periods[shown];
}

int PixelMonitor::SelectHistory(const Period& period, Series series)
{
  if (m_Plan.history == History::Roc)
    return SelectByRoc(m_Plan, series, period.begin, {m_Residuals.data(), 1});
  if (m_Plan.history == History::BaiPerron)
    return m_Segmenter != nullptr ? m_Segmenter->SelectHistory(series, period.begin)
                                  : Segmenter(m_Plan).SelectHistory(series, period.begin);
  return m_Plan.historyBegin;
}

Outcome PixelMonitor::FitHistory(const Period& period, Series series, int historyBegin)
{
  Outcome outcome = CountObservations(m_Plan, period, series, historyBegin);
  m_Kept = series;
  FitKept(period, series, outcome);
  if (m_Plan.screen == 0 || !outcome.IsTested())
    return outcome;
  for (int i = 0; i < period.end; ++i)
    m_Screened[i] = series[i];
  m_Kept = {m_Screened.data(), 1};
  const int unscreenedCount = outcome.historyCount;
  Screen(m_Plan, period, {m_Screened.data(), 1}, {m_Residuals.data(), 1}, outcome);
  if (outcome.historyCount < unscreenedCount)
    FitKept(period, series, outcome);
  return outcome;
}

void PixelMonitor::FitKept(const Period& period, Series series, Outcome& outcome)
{
  if (outcome.IsTested() && !FitByRotations(m_Plan, m_Kept, outcome.historyBegin, period.begin, m_Coefficients))
    outcome.status = Status::Untestable;
  const Series viewed = m_Plan.lookBack > 0 ? series : m_Kept;
  for (int i = outcome.stableBegin; outcome.IsTested() && i < period.end; ++i)
    m_Residuals[i] = IsValid(viewed[i]) ? viewed[i] - Predict(m_Plan, m_Coefficients, i) : NAN;
}
} // namespace bfast
