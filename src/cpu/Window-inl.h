namespace bfast::cpu::HWY_NAMESPACE
{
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
      m_Residuals(m_Plan.observationCount + MedianFinder::SpareRows), m_Screener(m_Plan),
      m_Recorder(m_Plan, m_History, m_Fits, m_Found, m_Steps)
  {
    // A fixed history must begin at the same date in the lanes that are not yet taken.
    Put(m_PutOff.begins, Set(floats, static_cast<float>(m_Plan.historyBegin)));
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

  /** A state needs the steps that its process takes in the history, even where there is nothing to monitor yet. */
  bool TestsAllFitted() const { return m_Plan.lookBack > 0 && m_Plan.state != nullptr; }

  /** No later window waits for the last, so its few doubtful pixels are gathered until they fill a batch. */
  HWY_NOINLINE void PutOff(const OpenBatch<Value>& batch, int lane)
  {
    const int place = __builtin_popcount(m_PutOff.open);
    m_PutOff.pixels.Adopt(place, batch.pixels, lane, m_Plan.observationCount);
    m_PutOff.begins[place] = batch.begins[lane];
    m_PutOff.tallies[place] = batch.tallies[lane];
    m_PutOff.bands[place] = batch.bands[lane];
    if ((m_PutOff.open |= 1U << place) == AllLanes)
      Finish();
  }

  /** Records the lanes, but for those that it returns: their fits in single precision have left a doubt. */
  LaneBits Attempt(OpenBatch<Value>& batch, LaneBits lanes, bool triesSingle)
  {
    m_Pixels = &batch.pixels;
    m_Ahead.Step();
    const Period& period = ThePeriod();
    Put(m_Found.monitorCounts, batch.pixels.Count(period.begin, period.end));
    m_History.Start(batch.pixels, batch.begins, period.begin);
    const bool extends = m_Window > 0 && m_Plan.HasFixedHistory() && &batch != &m_PutOff;
    m_InSingle.Restart(extends);
    m_InDouble.Restart(extends);
    const int leastCount = m_Plan.IsStepwise() ? LeastStepwiseHistory(m_Plan) : m_Plan.termCount + 1;
    const LaneBits isLong =
        lanes & BitsOf(floats, Ge(Get(m_History.counts), Set(floats, static_cast<float>(leastCount))));
    m_Single = triesSingle ? isLong : 0;
    LaneBits fitted = Fit(isLong);
    LaneBits constant = 0;
    ForEachLane(isLong & ~fitted, [&](int lane) { constant |= m_Fits.totalSquares[lane] == 0 ? 1U << lane : 0; });
    if (m_Plan.screen > 0 && fitted != 0)
      fitted = Screen(fitted);
    if (!m_Plan.IsStepwise())
      fitted &= BitsOf(floats, Gt(m_Sums.WindowLengths(m_History.counts), Set(floats, 1)));

    const LaneBits sure = Test(fitted);
    m_Ahead.Step();
    m_Recorder.TurnTo(batch, m_Window);
    m_Recorder.RecordTested(sure);
    const LaneBits needOnlyFit = TestsAllFitted() ? 0 : fitted;
    LaneBits doubtful = 0;
    ForEachLane(lanes & ~sure,
                [&](int lane) {
                  doubtful |= m_Recorder.RecordUntested(lane, HasLane(constant, lane), HasLane(needOnlyFit, lane))
                                  ? 0
                                  : 1U << lane;
                });
    ForEachLane(doubtful & ~m_Single, [&](int lane) { m_Recorder.RecordPerPixel(lane); });
    return doubtful & m_Single;
  }

  /** Returns the lanes with a sound fit. Those that single precision cannot fit are taken out of m_Single. */
  LaneBits Fit(LaneBits lanes)
  {
    const Row<Value>* values = m_Pixels->Values();
    if (m_Single != 0)
      m_Single = m_InSingle.Fit(values, m_History, ThePeriod(), m_Single & lanes, m_Fits);
    const LaneBits others = lanes & ~m_Single;
    return m_Single | (others != 0 ? m_InDouble.Fit(values, m_History, ThePeriod(), others, m_Fits) : 0);
  }

  /** Returns the lanes that are surely screened, and then have a sound fit. */
  LaneBits Screen(LaneBits lanes)
  {
    const Predictor<Value> predictor(m_Tables, m_Pixels->Values(), m_Fits, AsIfSummed(), lanes);
    const LaneBits sure = m_Screener.Screen(predictor, m_Fits, lanes, m_Residuals.data(), m_History);
    m_Ahead.Step();
    // A lane that has lost nothing gets the same fit again.
    return sure & (m_History.outliers.empty() ? lanes : Fit(lanes));
  }

  /** Returns those of the lanes that have values to monitor, and a sure result. */
  LaneBits Test(LaneBits lanes)
  {
    const Batch<Value>& pixels = *m_Pixels;
    const Period& period = ThePeriod();
    const LaneBits tested =
        TestsAllFitted() ? lanes : lanes & BitsOf(floats, Gt(Get(m_Found.monitorCounts), Zero(floats)));
    if (!m_Plan.IsStepwise())
      return tested == 0 ? 0
                         : m_Sums.Test(pixels, period, m_History, m_Fits, tested, m_Residuals.data(), m_Ahead, m_Found);
    // A state needs the limit of a process that has had no value yet.
    const Predictor<Value> predictor(m_Tables, pixels.Values(), m_Fits, AsIfSummed(), tested);
    m_Ahead.Step();
    return tested & m_Steps.Test(predictor, period, m_History, m_Residuals.data(), m_Fits, m_Found);
  }

  Fitter<float> m_InSingle;
  Fitter<double> m_InDouble;
  LaneFits m_Fits{};
  LaneHistory m_History;
  Findings m_Found{};
  SumTester m_Sums;
  StepTester m_Steps;
  OpenBatch<Value> m_PutOff;

  const Tables& m_Tables;
  const PlanView& m_Plan;
  Lookahead& m_Ahead;
  Rows<float> m_Residuals;
  Screener m_Screener;
  Recorder<Value> m_Recorder;
  const Batch<Value>* m_Pixels = nullptr;
  int m_Window = 0;
  /** These lanes are fitted in single precision. */
  LaneBits m_Single = 0;
};
} // namespace bfast::cpu::HWY_NAMESPACE
