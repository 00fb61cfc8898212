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

/** The recorder turns what the vector steps have found in a window into the result bands of each pixel. */
template <class Value>
class Recorder
{
public:
  Recorder(const PlanView& plan, const LaneHistory& history, const LaneFits& fits, const Findings& found,
           const StepTester& steps)
    : m_Plan(plan), m_History(history), m_Fits(fits), m_Found(found), m_Steps(steps), m_Series(plan.observationCount),
      m_Fallback(plan), m_WantsHistoryStart(plan.Wants(Layer::HistoryStart))
  {
  }

  /** The calls that follow are about this window of the batch. */
  void TurnTo(OpenBatch<Value>& batch, int window)
  {
    m_Batch = &batch;
    m_Window = window;
  }

  /** Records the lanes whose test is sure. */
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
                  outcome.monitorCount = static_cast<int>(m_Found.monitorCounts[lane]);
                  if (m_Plan.layerCount != 0)
                  {
                    DescribeFit(lane, outcome);
                    outcome.processMax = m_Found.processMax[lane];
                    outcome.processMean = m_Found.processMean[lane];
                  }
                  Enter(lane, outcome, Column(m_Fits.coefficients, lane), {});
                });
  }

  /** Records a lane that has a plain reason to be without a test. Returns false if it has none. `needsOnlyFit` says
   * that it has a sound fit, and that this is enough if there is nothing to monitor. */
  HWY_NOINLINE bool RecordUntested(int lane, bool isConstant, bool needsOnlyFit)
  {
    Outcome outcome;
    outcome.historyCount = static_cast<int>(m_History.stableCounts[lane]);
    outcome.monitorCount = static_cast<int>(m_Found.monitorCounts[lane]);
    outcome.status = StatusFromCounts(m_Plan, outcome.historyCount, outcome.monitorCount);
    if (outcome.IsTested() && isConstant)
      outcome.status = Status::Untestable;
    if (outcome.IsTested() && (outcome.monitorCount > 0 || !needsOnlyFit))
      return false;
    if (outcome.IsTested())
      DescribeFit(lane, outcome);
    Enter(lane, outcome, Column(m_Fits.coefficients, lane), {});
    return true;
  }

  /** Leaves the lane to the per-pixel version. */
  HWY_NOINLINE void RecordPerPixel(int lane)
  {
    const Series series = m_Batch->pixels.CopySeries(lane, m_Series.data());
    Outcome outcome = m_Fallback.FitAndTest(m_Plan.periods[m_Window], series, m_History.begins[lane]);
    Enter(lane, outcome, m_Fallback.GetCoefficients(), m_Fallback.GetKept());
  }

private:
  /** This is what Record comes to where the first window's outcome is the whole result. It has no branch on a break. */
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

  void DescribeFit(int lane, Outcome& outcome) const
  {
    outcome.historyBegin = m_History.begins[lane];
    while (m_WantsHistoryStart && !m_History.Keeps(lane, outcome.historyBegin))
      ++outcome.historyBegin;
    outcome.historyCount = static_cast<int>(m_History.counts[lane]);
    outcome.residualSquares = m_Fits.residualSquares[lane];
    outcome.totalSquares = m_Fits.totalSquares[lane];
    m_Steps.CopyProcess(lane, outcome);
  }

  /** `kept` is the series less what was screened out. It is null where m_History tells that. */
  HWY_INLINE void Enter(int lane, Outcome& outcome, Strided<const double> coefficients, Series kept)
  {
    float* bands = m_Batch->bands[lane];
    if (m_Plan.state != nullptr)
    {
      const Batch<Value>& pixels = m_Batch->pixels;
      const auto write = [&](auto series)
      { WriteState(m_Plan, outcome, coefficients, series, pixels.ValueAt(m_Plan.observationCount - 1, lane), bands); };
      // Only a state that holds residuals looks at the series.
      if (kept.data == nullptr && (m_History.outliers.empty() || m_Plan.state->residuals == 0))
        write(Column(pixels.Values(), lane));
      else
        write(kept.data != nullptr ? kept : KeptOf(lane));
    }
    Tally tally = m_Window == 0 ? Tally() : m_Batch->tallies[lane];
    Record(m_Plan, m_Plan.periods[m_Window], outcome, coefficients, tally, bands);
    if (m_Window + 1 == m_Plan.periodCount)
      return;
    m_Batch->tallies[lane] = tally;
    m_Batch->open &= IsOpen(m_Plan, tally) ? ~0U : ~(1U << lane);
  }

  Series KeptOf(int lane)
  {
    m_Batch->pixels.CopySeries(lane, m_Series.data());
    for (const auto [date, lanes] : m_History.outliers)
      m_Series[date] = HasLane(lanes, lane) ? NAN : m_Series[date];
    return {m_Series.data(), 1};
  }

  const PlanView& m_Plan;
  const LaneHistory& m_History;
  const LaneFits& m_Fits;
  const Findings& m_Found;
  const StepTester& m_Steps;
  std::vector<double> m_Series;
  PixelMonitor m_Fallback;
  OpenBatch<Value>* m_Batch = nullptr;
  int m_Window = 0;
  bool m_WantsHistoryStart;
};
} // namespace bfast::cpu::HWY_NAMESPACE
