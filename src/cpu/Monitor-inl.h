namespace bfast::cpu::HWY_NAMESPACE
{
/** This runs BFAST Monitor on a batch of pixels, in the same steps as core/methods/PixelMonitor.h. */
template <class Value, int FixedTerms>
class BatchMonitor
{
public:
  explicit BatchMonitor(const Tables& tables)
    : m_Fitter(tables), m_Residuals(tables.plan), m_Scanner(tables), m_Plan(tables.plan), m_Batch(tables),
      m_Roc(tables), m_Segmenter(m_Plan.history == History::BaiPerron ? MakeSegmenter(m_Plan) : nullptr),
      m_Stable(m_Plan.HasFixedHistory() ? 0 : m_Plan.observationCount), m_Screener(tables), m_Fallback(m_Plan),
      m_Tables(tables), m_WantsHistoryStart(m_Plan.Wants(Layer::HistoryStart))
  {
  }

  void Run(const BlockView& block, float* results)
  {
    for (std::ptrdiff_t first = 0; first < block.pixelCount; first += Width)
    {
      float* bands = results + first * m_Plan.resultBandCount;
      const int count = static_cast<int>(std::min(Width, block.pixelCount - first));
      m_Open = (1U << count) - 1;
      for (int lane = 0; lane < count && block.mask != nullptr; ++lane)
        if (block.IsMasked(first + lane))
        {
          m_Open &= ~(1U << lane);
          RecordMasked(m_Plan.resultBandCount, bands + static_cast<std::ptrdiff_t>(lane) * m_Plan.resultBandCount);
        }
      if (m_Open == 0)
        continue;
      m_Batch.Read(block, first);
      for (int window = 0; window < m_Plan.periodCount && m_Open != 0; ++window)
        MonitorWindow(window, bands);
    }
  }

private:
  /** This is what the vector steps found in one window. */
  struct Findings
  {
    /** These are counted before screening. */
    Row<float> historyCounts;
    Row<float> monitorCounts;
    /** This is zero in lanes without a sound fit to a history that is long enough and surely screened. */
    Row<float> fitted;
    /** This is zero also where there is nothing to test, or the test is in doubt. */
    Row<float> trusted;
    /** A break's place among the window's dates that have a value, or its observation if the process is stepwise. It is
     * negative for no break. */
    Row<float> breakRows;
    Row<float> magnitudes;
    const Row<Value>* values;
    const LaneFits* fits;
    /** It is null for a stepwise process. */
    const Crossings* crossings;
    /** Whether no lane has a gap in its history. */
    bool complete;
  };

  void MonitorWindow(int window, float* bands)
  {
    const Period& period = m_Plan.periods[window];
    Findings found;
    FitHistory(window, found);
    if (m_Plan.IsStepwise())
      TestSteps(period, found);
    else
      TestSums(period, found);
    RecordLanes(window, found, bands);
  }

  HWY_INLINE void FitHistory(int window, Findings& found)
  {
    const Period& period = m_Plan.periods[window];
    const bool cut = SelectHistory(window);
    if (window == 0 || cut || m_WasCut || m_Plan.screen > 0)
      m_Fitter.Restart();
    m_WasCut = cut;
    const Row<Value>* history = cut ? DropUnstable(period) : m_Batch.Values();
    found.values = m_Batch.Values();
    found.complete = !cut && m_Batch.IsComplete(m_Plan.historyBegin, period.begin);
    found.fits = &m_Fitter.Fit(m_Batch, history, period.begin, found.complete);
    Put(found.historyCounts, Narrow(found.fits->count));
    Put(found.fitted, Set(floats, 1));
    if (m_Plan.screen > 0 && m_Screener.Screen(m_Batch, history, period, *found.fits, found.fitted))
    {
      found.values = m_Screener.Kept();
      found.complete = false;
      m_Fitter.Restart();
      found.fits = &m_Fitter.Fit(m_Batch, found.values, period.begin, false);
    }
    Put(found.fitted, IfThenElseZero(Gt(Narrow(found.fits->scale), Zero(floats)), Get(found.fitted)));
  }

  HWY_INLINE void TestSteps(const Period& period, Findings& found)
  {
    FindByStep(m_Tables, period, m_Batch, *found.fits, m_Residuals.monitored.data(), m_Steps);
    const auto isLong = Ge(Get(found.historyCounts), Set(floats, static_cast<float>(LeastStepwiseHistory(m_Plan))));
    Put(found.fitted, IfThenElseZero(isLong, Get(found.fitted)));
    found.monitorCounts = m_Steps.monitorCounts;
    Put(found.trusted, Mul(Mul(Get(found.fitted), Get(m_Steps.sure)), Get(found.monitorCounts)));
    found.breakRows = m_Steps.crossings;
    found.magnitudes = m_Steps.magnitudes;
    found.crossings = nullptr;
  }

  HWY_INLINE void TestSums(const Period& period, Findings& found)
  {
    const LaneFits& fits = *found.fits;
    DoubleVector lengths[Parts];
    for (int part = 0; part < Parts; ++part)
      lengths[part] = Floor(Add(Mul(Get(fits.count, part), Set(doubles, m_Plan.h)), Set(doubles, WindowSlack)));
    const auto sound = And(Gt(Get(found.fitted), Zero(floats)), Gt(Narrow(lengths), Set(floats, 1)));
    Put(found.fitted, IfThenElseZero(sound, Get(found.fitted)));
    Row<float> lags;
    Put(lags, m_Plan.process == Process::Mosum ? IfThenElseZero(sound, Narrow(lengths)) : Zero(floats));
    ComputeResiduals<FixedTerms>(m_Tables, period, m_Batch, found.values, fits, lags, m_Residuals);

    // Only lanes with a sound fit and finite sums go on.
    FloatVector& counts = m_Residuals.range.count;
    Put(found.monitorCounts, counts);
    counts = IfThenElseZero(And(sound, Lt(Abs(Get(m_Residuals.lastSum)), Set(floats, 1e15F))), counts);
    Put(found.trusted, counts);

    const bool inStep = found.complete && m_Batch.IsComplete(period.begin, period.end);
    found.crossings = &m_Scanner.Scan(m_Residuals, fits, lags, found.trusted, inStep);
    Put(found.trusted, IfThenZeroElse(Gt(Get(found.crossings->doubt), Zero(floats)), counts));
    const FloatVector step = Get(found.crossings->step);
    Put(found.breakRows, inStep ? Sub(step, Set(floats, 1)) : RowOfStep(m_Residuals, step));
    FindMedians(m_Residuals.monitored.data(), m_Residuals.length, m_Residuals.range, found.magnitudes);
  }

  HWY_NOINLINE void RecordLanes(int window, const Findings& found, float* bands)
  {
    // A copy, as the compiler must otherwise read it again after each result that it writes.
    const PlanView plan = m_Plan;
    const Period& period = plan.periods[window];
    const int* dates = m_Batch.DatesIn(period.begin, period.end).first;
    const bool isLast = window + 1 == plan.periodCount;
    const bool filters = FiltersBreaks(plan);
    for (unsigned open = m_Open; open != 0; open &= open - 1)
    {
      const int lane = __builtin_ctz(open);
      Outcome outcome;
      Strided<const double> coefficients = Column(found.fits->coefficients, lane);
      if (found.trusted[lane] == 0 || (filters && found.breakRows[lane] >= 0 && IsCloseToFilter(found, lane)))
        outcome = Decide(period, found, lane, coefficients);
      else
      {
        const int row = static_cast<int>(found.breakRows[lane]);
        outcome.status = row >= 0 ? Status::Break : Status::NoBreak;
        outcome.breakObservation = plan.IsStepwise() ? std::max(0, row) : dates[std::max(0, row)];
        outcome.magnitude = found.magnitudes[lane];
        outcome.monitorCount = static_cast<int>(found.monitorCounts[lane]);
        if (plan.layerCount != 0)
        {
          DescribeFit(found, lane, outcome);
          DescribeProcess(found, lane, outcome);
        }
      }
      float* own = bands + static_cast<std::ptrdiff_t>(lane) * plan.resultBandCount;
      if (plan.state != nullptr)
        KeepState(found, lane, outcome, coefficients, own);
      Tally tally = window == 0 ? Tally() : m_Tallies[lane];
      Record(plan, period, outcome, coefficients, tally, own);
      if (isLast)
        continue;
      m_Tallies[lane] = tally;
      m_Open &= IsOpen(plan, tally) ? ~0U : ~(1U << lane);
    }
  }

  HWY_NOINLINE void KeepState(const Findings& found, int lane, Outcome outcome, Strided<const double> coefficients,
                              float* bands) const
  {
    const double last = m_Batch.Values()[m_Plan.observationCount - 1][lane];
    if (coefficients.data == m_Fallback.GetCoefficients().data)
      WriteState(m_Plan, outcome, coefficients, m_Fallback.GetKept(), last, bands);
    else
      WriteState(m_Plan, outcome, coefficients, Column(found.values, lane), last, bands);
  }

  /** The process sums residuals, so one of them is off by no more than a close call of that. */
  bool IsCloseToFilter(const Findings& found, int lane) const
  {
    const auto unit = static_cast<float>(1 / found.fits->scale[lane]);
    return IsNearFilter(m_Plan, found.magnitudes[lane], CloseCall * (unit + std::abs(found.magnitudes[lane])));
  }

  void DescribeFit(const Findings& found, int lane, Outcome& outcome) const
  {
    outcome.historyBegin = static_cast<int>(m_Begins[lane]);
    while (m_WantsHistoryStart && std::isnan(found.values[outcome.historyBegin][lane]))
      ++outcome.historyBegin;
    outcome.historyCount = static_cast<int>(found.fits->count[lane]);
    outcome.residualSquares = found.fits->residualSquares[lane];
    outcome.totalSquares = found.fits->totalSquares[lane];
    m_Steps.CopyProcess(m_Plan, lane, outcome);
  }

  void DescribeProcess(const Findings& found, int lane, Outcome& outcome) const
  {
    const Crossings* sums = found.crossings;
    outcome.processMax = sums != nullptr ? sums->processMax[lane] : m_Steps.largest[lane];
    outcome.processMean = sums != nullptr ? sums->processSum[lane] / found.monitorCounts[lane] : m_Steps.means[lane];
  }

  /** Decides a lane without a trusted test, by a plain reason if there is one, or else by the per-pixel version. */
  HWY_NOINLINE Outcome Decide(const Period& period, const Findings& found, int lane,
                              Strided<const double>& coefficients)
  {
    Outcome outcome;
    outcome.historyCount = static_cast<int>(found.historyCounts[lane]);
    outcome.monitorCount = static_cast<int>(found.monitorCounts[lane]);
    outcome.status = StatusFromCounts(m_Plan, outcome.historyCount, outcome.monitorCount);
    if (outcome.IsTested() && found.fits->totalSquares[lane] == 0 && found.fits->count[lane] == outcome.historyCount)
      outcome.status = Status::Untestable;
    if (!outcome.IsTested())
      return outcome;
    if (outcome.monitorCount == 0 && found.fitted[lane] > 0)
    {
      DescribeFit(found, lane, outcome);
      return outcome;
    }
    coefficients = m_Fallback.GetCoefficients();
    return m_Fallback.FitAndTest(period, m_Batch.SeriesOf(lane), static_cast<int>(m_Begins[lane]));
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
        if ((m_Open >> lane & 1) != 0)
          m_Begins[lane] = m_Segmenter->SelectHistory(m_Batch.SeriesOf(lane), m_Plan.periods[window].begin);
    return *std::max_element(m_Begins.lanes, m_Begins.lanes + Width) > 0;
  }

  const Row<Value>* DropUnstable(const Period& period)
  {
    Row<Value> begins;
    std::copy_n(m_Begins.lanes, Width, begins.lanes);
    const Row<Value>* values = m_Batch.Values();
    Row<Value>* stable = m_Stable.data();
    const int end = period.begin;
    ForEachVector<Value>(
        [&](auto tag, std::ptrdiff_t lane) HWY_ATTR
        {
          const auto begin = Load(tag, &begins[lane]);
          auto date = Zero(tag);
          for (int row = 0; row < end; ++row, date = Add(date, Set(tag, 1)))
            Store(IfThenElse(Ge(date, begin), Load(tag, &values[row][lane]), Missing(tag)), tag, &stable[row][lane]);
        });
    return stable;
  }

  Fitter<Value, FixedTerms> m_Fitter;
  Row<double> m_Begins{};
  LaneSteps m_Steps{};
  Residuals m_Residuals;
  ProcessScanner m_Scanner;
  const PlanView& m_Plan;
  Batch<Value> m_Batch;
  RocSelector<Value, FixedTerms> m_Roc;
  std::unique_ptr<Segmenter> m_Segmenter;
  Rows<Value> m_Stable;
  Screener<Value> m_Screener;
  PixelMonitor m_Fallback;
  const Tables& m_Tables;
  bool m_WantsHistoryStart;
  bool m_WasCut = false;
  Tally m_Tallies[Width];
  /** A bit for each lane whose result later windows can still change. */
  unsigned m_Open = 0;
};
} // namespace bfast::cpu::HWY_NAMESPACE
