// The steps of the vector method in their order: the counterpart of core/PixelMonitor.h.

namespace bfast::cpu::HWY_NAMESPACE
{
template <int FixedTerms>
class BatchMonitor
{
public:
  explicit BatchMonitor(const Tables& tables)
    : m_Fitter(tables.plan), m_Residuals(tables.plan), m_Scanner(tables), m_Plan(tables.plan), m_Batch(tables),
      m_Roc(tables), m_BaiPerron(m_Plan), m_Stable(m_Plan.HasFixedHistory() ? 0 : m_Plan.observationCount),
      m_Fallback(m_Plan)
  {
  }

  void Run(const BlockView& block, float* results)
  {
    for (std::ptrdiff_t first = 0; first < block.pixelCount; first += Width)
    {
      float* bands = results + first * m_Plan.resultBandCount;
      for (int lane = 0; lane < Width; ++lane)
      {
        const bool inside = first + lane < block.pixelCount;
        m_Open[lane] = inside && !block.IsMasked(first + lane);
        m_Tallies[lane] = {};
        if (inside && !m_Open[lane])
          RecordMasked(m_Plan.resultBandCount, bands + static_cast<std::ptrdiff_t>(lane) * m_Plan.resultBandCount);
      }
      if (!AnyOpen())
        continue;
      m_Batch.Read(block, first);
      for (int window = 0; window < m_Plan.periodCount && AnyOpen(); ++window)
        MonitorWindow(window, bands);
    }
  }

private:
  bool AnyOpen() const { return std::find(m_Open, m_Open + Width, true) != m_Open + Width; }

  void MonitorWindow(int window, float* bands)
  {
    const Period& period = m_Plan.periods[window];
    const bool cut = SelectHistory(window);
    if (window == 0 || !m_Plan.HasFixedHistory())
      m_Fitter.Restart(m_Plan.historyBegin);
    const bool complete = !cut && m_Batch.IsComplete(m_Plan.historyBegin, period.begin);
    const LaneFits& fits = m_Fitter.Fit(m_Batch, cut ? DropUnstable(period) : m_Batch.Values(), period.begin, complete);

    Row<float> lags;
    for (int lane = 0; lane < Width; ++lane)
      lags[lane] = m_Plan.process == Process::Mosum && fits.scale[lane] > 0
                       ? static_cast<float>(WindowLength(m_Plan, static_cast<int>(fits.count[lane])))
                       : 0;
    ComputeResiduals<FixedTerms>(m_Plan, period, m_Batch, fits, lags, m_Residuals);

    // Only lanes with a sound fit and finite sums go on.
    Row<float> monitorCounts;
    Row<float> testedCounts;
    Put(monitorCounts, m_Residuals.range.count);
    for (int lane = 0; lane < Width; ++lane)
      testedCounts[lane] = fits.scale[lane] > 0 && std::abs(m_Residuals.lastSum[lane]) < 1e15F ? monitorCounts[lane] : 0;
    m_Residuals.range.count = Get(testedCounts);

    const bool inStep = complete && m_Batch.IsComplete(period.begin, period.end);
    const Crossings& crossings = m_Scanner.Scan(m_Residuals, fits, lags, testedCounts, inStep);
    Row<float> breakRows;
    Put(breakRows, inStep ? Sub(Get(crossings.step), Set(floats, 1)) : RowOfStep(m_Residuals, Get(crossings.step)));
    Row<float> medians;
    FindMedians(m_Residuals.monitored.data(), m_Residuals.length, m_Residuals.range, medians);

    const Dates dates = m_Batch.DatesIn(period.begin, period.end);
    for (int lane = 0; lane < Width; ++lane, bands += m_Plan.resultBandCount)
    {
      if (!m_Open[lane])
        continue;
      Outcome outcome;
      outcome.historyBegin = static_cast<int>(m_Begins[lane]);
      outcome.historyCount = static_cast<int>(fits.count[lane]);
      outcome.monitorCount = static_cast<int>(monitorCounts[lane]);
      outcome.status = StatusFromCounts(m_Plan, outcome.historyCount, outcome.monitorCount);
      Strided<const double> coefficients = Column(fits.coefficients, lane);
      if (outcome.IsTested() && fits.totalSquares[lane] == 0)
        outcome.status = Status::Untestable;
      else if (outcome.IsTested() && (testedCounts[lane] == 0 || crossings.doubt[lane] > 0))
      {
        outcome = m_Fallback.FitAndTest(period, m_Batch.SeriesOf(lane), outcome.historyBegin);
        coefficients = m_Fallback.GetCoefficients();
      }
      else if (outcome.IsTested())
      {
        if (crossings.step[lane] > 0)
        {
          outcome.status = Status::Break;
          outcome.breakObservation = dates.first[static_cast<int>(breakRows[lane])];
        }
        outcome.magnitude = medians[lane];
        outcome.processMax = crossings.processMax[lane];
        outcome.processMean = crossings.processSum[lane] / monitorCounts[lane];
        outcome.residualSquares = fits.residualSquares[lane];
        outcome.totalSquares = fits.totalSquares[lane];
      }
      Record(m_Plan, period, m_Batch.SeriesOf(lane), outcome, coefficients, m_Tallies[lane], bands);
      m_Open[lane] = IsOpen(m_Plan, m_Tallies[lane]);
    }
  }

  /** Returns whether any lane's history was cut. */
  bool SelectHistory(int window)
  {
    std::fill_n(m_Begins.lanes, Width, m_Plan.historyBegin);
    if (m_Plan.HasFixedHistory())
      return false;
    if (m_Plan.history == History::Roc)
      m_Roc.Select(m_Batch, window, m_Begins);
    else
      for (int lane = 0; lane < Width; ++lane)
        if (m_Open[lane])
          m_Begins[lane] = m_BaiPerron.Select(m_Batch.SeriesOf(lane), m_Plan.periods[window].begin);
    return *std::max_element(m_Begins.lanes, m_Begins.lanes + Width) > 0;
  }

  const Row<double>* DropUnstable(const Period& period)
  {
    const Row<double>* values = m_Batch.Values();
    Row<double>* stable = m_Stable.data();
    for (const int date : m_Batch.DatesIn(0, period.begin))
      for (int part = 0; part < Parts; ++part)
        Put(stable[date], part,
            IfThenElse(Ge(Set(doubles, date), Get(m_Begins, part)), Get(values[date], part), Missing(doubles)));
    return stable;
  }

  Fitter<FixedTerms> m_Fitter;
  Row<double> m_Begins{};
  Residuals m_Residuals;
  ProcessScanner m_Scanner;
  const PlanView& m_Plan;
  Batch m_Batch;
  RocSelector<FixedTerms> m_Roc;
  BaiPerronSelector<FixedTerms> m_BaiPerron;
  Rows<double> m_Stable;
  PixelMonitor m_Fallback;
  Tally m_Tallies[Width];
  bool m_Open[Width] = {};
};
} // namespace bfast::cpu::HWY_NAMESPACE
