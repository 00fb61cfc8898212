namespace bfast::cpu::HWY_NAMESPACE
{
/** A batch carries this from one window to the next. */
template <class Value>
struct OpenBatch
{
  explicit OpenBatch(const Tables& tables) : pixels(tables) {}

  /** Each lane's stable history begins at this observation, in the window at hand. */
  Row<float> begins{};
  Batch<Value> pixels;
  Tally tallies[Width];
  float* bands[Width] = {};
  /** Later windows can still change the results of these lanes. */
  LaneBits open = 0;
};

/** This fits and tests one window of a batch, in the same steps as core/methods/PixelMonitor.h.
 *
 * A pixel is fitted in single precision unless its own dates or values rule that out, and else in double. If round-off
 * then leaves a decision in doubt, it is fitted in double too. What is still in doubt goes to the per-pixel version.
 * Each of these choices is made lane by lane, so that no result depends on the rest of the batch. */
template <class Value>
class WindowMonitor
{
public:
  WindowMonitor(const Tables& tables, Lookahead& ahead)
    : m_InSingle(tables, ahead), m_InDouble(tables, ahead), m_History(tables.plan), m_Sums(tables),
      m_Steps(tables.plan), m_PutOff(tables), m_Tables(tables), m_Plan(tables.plan), m_Ahead(ahead),
      m_Residuals(m_Plan.observationCount + 8), m_Screener(m_Plan), m_Series(m_Plan.observationCount),
      m_Fallback(m_Plan), m_WantsHistoryStart(m_Plan.Wants(Layer::HistoryStart))
  {
  }

  void Run(OpenBatch<Value>& batch, int window)
  {
    m_Window = window;
    // Later breaks hang on a state's fit, so that is never made in single precision.
    const LaneBits doubtful =
        Attempt(batch, batch.open, m_Plan.state == nullptr && ThePeriod().begin <= MostSingleDates);
    if (window + 1 == m_Plan.periodCount)
      ForEachLane(doubtful, [&](int lane) { PutOff(batch, lane); });
    else if (doubtful != 0)
      Attempt(batch, doubtful, false);
  }

  /** Records the pixels that were put off. Call this at the end of a block. */
  void Finish()
  {
    if (m_PutOff.open == 0)
      return;
    m_Window = m_Plan.periodCount - 1;
    m_PutOff.pixels.FindDates();
    Attempt(m_PutOff, std::exchange(m_PutOff.open, 0), false);
  }

private:
  const Period& ThePeriod() const { return m_Plan.periods[m_Window]; }

  /** No later window waits for the last, so its few doubtful pixels are gathered until they fill a batch. */
  HWY_NOINLINE void PutOff(const OpenBatch<Value>& batch, int lane)
  {
    const int place = __builtin_popcount(m_PutOff.open);
    m_PutOff.pixels.Adopt(place, batch.pixels, lane);
    m_PutOff.begins[place] = batch.begins[lane];
    m_PutOff.tallies[place] = batch.tallies[lane];
    m_PutOff.bands[place] = batch.bands[lane];
    if ((m_PutOff.open |= 1U << place) == AllLanes)
      Finish();
  }

  /** Records the lanes, but for those that it returns: their fits in single precision have left a doubt. */
  LaneBits Attempt(OpenBatch<Value>& batch, LaneBits lanes, bool triesSingle)
  {
    m_Batch = &batch;
    const Period& period = ThePeriod();
    Put(m_MonitorCounts, batch.pixels.Valid().Count(period.begin, period.end));
    m_History.Start(m_Batch->pixels, m_Batch->begins, period.begin);
    const bool extends = m_Window > 0 && m_Plan.HasFixedHistory() && &batch != &m_PutOff;
    m_InSingle.Restart(extends);
    m_InDouble.Restart(extends);
    const int leastCount = m_Plan.IsStepwise() ? LeastStepwiseHistory(m_Plan) : m_Plan.termCount + 1;
    const LaneBits isLong =
        lanes & BitsOf(floats, Ge(Get(m_History.counts), Set(floats, static_cast<float>(leastCount))));
    m_Single = triesSingle ? isLong : 0;
    LaneBits fitted = Fit(isLong);
    m_Constant = 0;
    ForEachLane(isLong & ~fitted, [&](int lane) { m_Constant |= m_Fits.totalSquares[lane] == 0 ? 1U << lane : 0; });
    if (m_Plan.screen > 0 && fitted != 0)
      fitted = Screen(fitted);
    if (!m_Plan.IsStepwise())
      fitted &= BitsOf(floats, Gt(m_Sums.WindowLengths(m_History.counts), Set(floats, 1)));

    const LaneBits sure = Test(fitted);
    RecordTested(sure);
    LaneBits doubtful = 0;
    ForEachLane(lanes & ~sure,
                [&](int lane)
                {
                  if (!RecordUntested(lane, (fitted >> lane & 1) != 0))
                    doubtful |= 1U << lane;
                });
    return doubtful;
  }

  /** Returns the lanes with a sound fit. Those that single precision cannot fit are taken out of m_Single. */
  LaneBits Fit(LaneBits lanes)
  {
    const Row<Value>* values = m_Batch->pixels.Values();
    if (m_Single != 0)
      m_Single = m_InSingle.Fit(values, m_History, ThePeriod(), m_Single & lanes, m_Fits);
    const LaneBits others = lanes & ~m_Single;
    return m_Single | (others != 0 ? m_InDouble.Fit(values, m_History, ThePeriod(), others, m_Fits) : 0);
  }

  /** Returns the lanes that are surely screened, and then have a sound fit. */
  LaneBits Screen(LaneBits lanes)
  {
    const Predictor<Value> predictor(m_Tables, ThePeriod(), m_Batch->pixels.Values(), m_Fits, AsIfSummed(), lanes,
                                     m_Ahead);
    const LaneBits sure = m_Screener.Screen(predictor, m_Fits, lanes, m_Residuals.data(), m_History);
    // A lane that has lost nothing gets the same fit again.
    return sure & (m_History.outliers.empty() ? lanes : Fit(lanes));
  }

  /** Returns those of the lanes that have values to monitor, and a sure result. */
  LaneBits Test(LaneBits lanes)
  {
    const Batch<Value>& pixels = m_Batch->pixels;
    const Period& period = ThePeriod();
    const LaneBits tested = lanes & BitsOf(floats, Gt(Get(m_MonitorCounts), Zero(floats)));
    if (!m_Plan.IsStepwise())
      return tested == 0 ? 0
                         : m_Sums.Test(pixels, period, m_History, m_Fits, m_MonitorCounts, tested, m_Residuals.data(),
                                       m_Ahead, m_Found);
    // A state needs the limit of a process that has had no value yet.
    const Dates window = pixels.Listed().Between(period.begin, period.end);
    const Predictor<Value> predictor(m_Tables, period, pixels.Values(), m_Fits, AsIfSummed(), tested, m_Ahead);
    return tested & m_Steps.Test(predictor, window, m_Residuals.data(), m_Fits, m_MonitorCounts, m_Found);
  }

  HWY_NOINLINE void RecordTested(LaneBits lanes)
  {
    if (m_Plan.layerCount == 0 && m_Plan.periodCount == 1 && !FiltersBreaks(m_Plan))
      return RecordPlainly(lanes);
    ForEachLane(lanes,
                [&](int lane)
                {
                  Outcome outcome;
                  outcome.SetCrossing(m_Found.crossings[lane]);
                  outcome.magnitude = m_Found.magnitudes[lane];
                  outcome.monitorCount = static_cast<int>(m_MonitorCounts[lane]);
                  if (m_Plan.layerCount != 0)
                  {
                    DescribeFit(lane, outcome);
                    outcome.processMax = m_Found.processMax[lane];
                    outcome.processMean = m_Found.processMean[lane];
                  }
                  Enter(lane, outcome, Column(m_Fits.coefficients, lane), {});
                });
  }

  /** This is what Record comes to where the first window's outcome is the whole result. */
  HWY_INLINE void RecordPlainly(LaneBits lanes) const
  {
    const Observation* observations = m_Plan.observations;
    const auto isBreak = Ge(Get(m_Found.crossings), Zero(floats));
    Row<std::int32_t> dates;
    Row<float> noBreaks, statuses;
    Put(dates, ConvertTo(integers, IfThenElseZero(isBreak, Get(m_Found.crossings))));
    Put(noBreaks, IfThenZeroElse(isBreak, Missing(floats)));
    Put(statuses, IfThenElse(isBreak, Set(floats, static_cast<float>(Status::Break)),
                             Set(floats, static_cast<float>(Status::NoBreak))));
    ForEachLane(lanes,
                [&, ofLanes = m_Batch->bands](std::ptrdiff_t lane)
                {
                  float* bands = ofLanes[lane];
                  bands[BreakBand] = static_cast<float>(observations[dates[lane]].time) + noBreaks[lane];
                  bands[MagnitudeBand] = m_Found.magnitudes[lane];
                  bands[StatusBand] = statuses[lane];
                });
  }

  /** Records a lane without a sure test, by a plain reason if there is one, or else by the per-pixel version. Returns
   * false if a fit in double precision should be tried first. */
  HWY_NOINLINE bool RecordUntested(int lane, bool isFitted)
  {
    Outcome outcome;
    outcome.historyCount = static_cast<int>(m_History.stableCounts[lane]);
    outcome.monitorCount = static_cast<int>(m_MonitorCounts[lane]);
    outcome.status = StatusFromCounts(m_Plan, outcome.historyCount, outcome.monitorCount);
    if (outcome.IsTested() && (m_Constant >> lane & 1) != 0)
      outcome.status = Status::Untestable;
    if (outcome.IsTested() && outcome.monitorCount == 0 && isFitted)
      DescribeFit(lane, outcome);
    else if (outcome.IsTested())
    {
      if ((m_Single >> lane & 1) != 0)
        return false;
      const Series series = m_Batch->pixels.CopySeries(lane, m_Series.data());
      outcome = m_Fallback.FitAndTest(ThePeriod(), series, static_cast<int>(m_Batch->begins[lane]));
      Enter(lane, outcome, m_Fallback.GetCoefficients(), m_Fallback.GetKept());
      return true;
    }
    Enter(lane, outcome, Column(m_Fits.coefficients, lane), {});
    return true;
  }

  void DescribeFit(int lane, Outcome& outcome) const
  {
    outcome.historyBegin = static_cast<int>(m_Batch->begins[lane]);
    while (m_WantsHistoryStart && !m_History.Keeps(lane, outcome.historyBegin))
      ++outcome.historyBegin;
    outcome.historyCount = static_cast<int>(m_History.counts[lane]);
    outcome.residualSquares = m_Fits.residualSquares[lane];
    outcome.totalSquares = m_Fits.totalSquares[lane];
    m_Steps.CopyProcess(lane, outcome);
  }

  /** `kept` is the series less what was screened out, unless m_History tells that. */
  HWY_INLINE void Enter(int lane, Outcome& outcome, Strided<const double> coefficients, Series kept)
  {
    float* bands = m_Batch->bands[lane];
    if (m_Plan.state != nullptr)
      WriteState(m_Plan, outcome, coefficients, kept.data != nullptr ? kept : KeptOf(lane),
                 m_Batch->pixels.Values()[m_Plan.observationCount - 1][lane], bands);
    Tally tally = m_Window == 0 ? Tally() : m_Batch->tallies[lane];
    Record(m_Plan, ThePeriod(), outcome, coefficients, tally, bands);
    if (m_Window + 1 == m_Plan.periodCount)
      return;
    m_Batch->tallies[lane] = tally;
    m_Batch->open &= IsOpen(m_Plan, tally) ? ~0U : ~(1U << lane);
  }

  /** Only a state that holds residuals looks at the series. */
  Series KeptOf(int lane)
  {
    if (m_Plan.state->residuals == 0)
      return {};
    m_Batch->pixels.CopySeries(lane, m_Series.data());
    for (const auto [date, lanes] : m_History.outliers)
      m_Series[date] = (lanes >> lane & 1) != 0 ? NAN : m_Series[date];
    return {m_Series.data(), 1};
  }

  Fitter<float> m_InSingle;
  Fitter<double> m_InDouble;
  LaneFits m_Fits{};
  LaneHistory m_History;
  Row<float> m_MonitorCounts{};
  Findings m_Found{};
  SumTester m_Sums;
  StepTester m_Steps;
  OpenBatch<Value> m_PutOff;

  const Tables& m_Tables;
  const PlanView& m_Plan;
  Lookahead& m_Ahead;
  Rows<float> m_Residuals;
  Screener m_Screener;
  std::vector<double> m_Series;
  PixelMonitor m_Fallback;
  OpenBatch<Value>* m_Batch = nullptr;
  int m_Window = 0;
  /** These lanes are fitted in single precision. */
  LaneBits m_Single = 0;
  /** These lanes have a constant history. */
  LaneBits m_Constant = 0;
  bool m_WantsHistoryStart;
};
} // namespace bfast::cpu::HWY_NAMESPACE
