#pragma once

#include "core/pixel/Fit.h"
#include "core/pixel/Record.h"

#include <vector>

namespace bfast
{
class Segmenter;

/** This runs BFAST Monitor on one pixel at a time, on the host, and owns the memory that its steps need. */
class PixelMonitor
{
public:
  /** Without a segmenter, -history bp takes the readable one. */
  explicit PixelMonitor(const PlanView& plan, Segmenter* segmenter = nullptr);

  /** Goes through the windows and writes the result bands. Returns the window that they come from. */
  const Period& Monitor(Series series, float* bands);

  int SelectHistory(const Period& period, Series series);

  template <class Observer = IgnoreProcess>
  Outcome FitAndTest(const Period& period, Series series, int historyBegin, const Observer& observer = {})
  {
    Outcome outcome = FitHistory(period, series, historyBegin);
    if (outcome.IsTested())
      TestResiduals(m_Plan, period, m_Kept, {m_Residuals.data(), 1}, {m_Sample.data(), 1}, outcome, observer);
    return outcome;
  }

  /** These return the last fit's coefficients, its series less what was screened out, and its residuals from the
   * start of the stable history on. */
  Strided<const double> GetCoefficients() const { return {m_Coefficients, 1}; }
  Series GetKept() const { return m_Kept; }
  Series GetResiduals() const { return {m_Residuals.data(), 1}; }

private:
  Outcome FitHistory(const Period& period, Series series, int historyBegin);
  void FitKept(const Period& period, Series series, Outcome& outcome);

  const PlanView& m_Plan;
  Segmenter* m_Segmenter;
  Coefficients m_Coefficients{};
  std::vector<double> m_Residuals;
  std::vector<float> m_Sample;
  std::vector<double> m_Screened;
  Series m_Kept{};
};
} // namespace bfast
