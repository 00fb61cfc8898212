#include "core/PixelMonitor.h"

#include "core/BaiPerron.h"

namespace bfast
{
PixelMonitor::PixelMonitor(const PlanView& plan)
  : m_Plan(plan), m_Residuals(plan.observationCount), m_Sample(plan.observationCount)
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
    return SelectByBaiPerron(m_Plan, series, period.begin);
  return m_Plan.historyBegin;
}
} // namespace bfast
