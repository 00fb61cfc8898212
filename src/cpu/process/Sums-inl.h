namespace bfast::cpu::HWY_NAMESPACE
{
/** Working out residuals and their sums in single precision moves the process by less than this share of its boundary.
 */
constexpr float CloseCall = 2.5e-5F;

/** This is the vector form of TestSums, for MOSUM and CUSUM. */
class SumTester
{
public:
  explicit SumTester(const Tables& tables)
    : m_Sums(tables.plan), m_Scanner(tables), m_Median(tables.plan.observationCount), m_Tables(tables),
      m_Plan(tables.plan), m_Summarises(SummarisesProcess(m_Plan))
  {
  }

  /** Returns WindowLength for each lane. */
  HWY_INLINE FloatVector WindowLengths(const Row<float>& counts) const
  {
    return NarrowEach(
        [&](int part) HWY_ATTR
        { return Floor(Add(Mul(Get(counts, part), Set(doubles, m_Plan.h)), Set(doubles, WindowSlack))); });
  }

  /** Tests the lanes, which must have sound fits and values to monitor. Returns those of which it is sure. `residuals`
   * is working memory. */
  template <class Value>
  HWY_NOINLINE LaneBits Test(const Batch<Value>& batch, const Period& period, const LaneHistory& history,
                             const LaneFits& fits, LaneBits lanes, Row<float>* residuals, Lookahead& ahead,
                             Findings& found)
  {
    const Row<float>& monitorCounts = found.monitorCounts;
    const bool moving = m_Plan.process == Process::Mosum;
    const FloatVector root = Sqrt(Get(history.counts));
    const FloatVector summed = moving ? WindowLengths(history.counts) : Get(history.counts);
    const FloatVector scale = Div(Set(floats, 1), Mul(Narrow(fits.sigma), root));
    // MOSUM's boundary is at least this. CUSUM's is at least this for each history's worth of residuals that it sums.
    const auto leastBoundary = static_cast<float>(m_Plan.criticalValue * (moving ? std::sqrt(2.0) : 1));
    const FloatVector ofResiduals = Mul(Mul(summed, Narrow(fits.error)), Mul(scale, Set(floats, 1 / leastBoundary)));
    const FloatVector doubt = Add(Add(ofResiduals, Narrow(fits.sigmaError)), Set(floats, CloseCall));
    const FloatVector least = NegMulAdd(Set(floats, 2), doubt, Set(floats, 1));
    const auto isTested = MaskOf(floats, lanes);
    m_Lanes.historyCounts = history.counts;
    m_Lanes.monitorCounts = monitorCounts;
    Put(m_Lanes.lags, moving ? IfThenElseZero(isTested, summed) : Zero(floats));
    Put(m_Lanes.raisedScale, Div(scale, Sub(Set(floats, 1), doubt)));
    Put(m_Lanes.leastShare, Mul(least, least));

    const Predictor<Value> predictor(m_Tables, batch.Values(), fits, Div(summed, root), lanes);
    const Dates window = batch.Listed().Between(period.begin, period.end);
    ahead.Step();
    m_Sums.SumWindow(predictor, window, history.dates.Count(), residuals);
    ahead.Step();
    m_Sums.SumLags(predictor, history, Get(m_Lanes.lags));
    ahead.Step();

    const bool inStep =
        !m_Summarises && history.isShared && history.outliers.empty() && HasAll(Get(monitorCounts), window);
    const FloatVector notes = inStep ? m_Scanner.ScanInStep(m_Sums, m_Lanes) : m_Scanner.ScanLines(m_Sums, m_Lanes);
    const FloatVector steps = Floor(Mul(notes, Set(floats, 0.5F)));
    const auto crosses = Le(steps, Get(monitorCounts));
    const FloatVector crossings = batch.Find(period.begin, period.end, IfThenElseZero(crosses, steps));
    Put(found.crossings, IfThenElse(crosses, crossings, Set(floats, -1)));

    // A sum is not finite where a value has overflowed single precision.
    const auto inRange = And(Lt(Abs(Mul(Get(m_Sums.total), scale)), Set(floats, 1e15F)), Gt(least, Set(floats, 0.5F)));
    auto sure = AndNot(And(crosses, Eq(notes, Add(steps, steps))), And(isTested, inRange));
    if (m_Summarises)
    {
      m_Scanner.Summarise(m_Lanes, found.processMax, found.processMean);
      const FloatVector error = Mul(moving ? summed : Get(monitorCounts), Narrow(fits.error));
      sure = And(sure, Le(error, Mul(Get(found.processMax), Set(floats, LargestLayerError))));
      Put(found.processMax, Mul(Get(found.processMax), scale));
      Put(found.processMean, Div(Mul(Get(found.processMean), scale), Get(monitorCounts)));
    }
    ahead.Step();
    const FloatVector counts = IfThenElseZero(sure, Get(monitorCounts));
    const FloatVector magnitude =
        m_Median.Find(residuals, window.Count(), counts, Get(m_Sums.total), Get(m_Sums.squares));
    Put(found.magnitudes, magnitude);
    if (FiltersBreaks(m_Plan))
    {
      // A median may be the midpoint of two residuals that are far larger than itself.
      const FloatVector error = predictor.ErrorAt(Add(Abs(magnitude), Sqrt(Get(m_Sums.squares))));
      const FloatVector distance = Abs(Sub(Abs(magnitude), Set(floats, static_cast<float>(m_Plan.minMagnitude))));
      sure = AndNot(AndNot(Gt(distance, error), crosses), sure);
    }
    return BitsOf(floats, sure);
  }

private:
  LaneProcesses m_Lanes{};
  RunningResiduals m_Sums;
  ProcessScanner m_Scanner;
  MedianFinder m_Median;
  const Tables& m_Tables;
  const PlanView& m_Plan;
  bool m_Summarises;
};
} // namespace bfast::cpu::HWY_NAMESPACE
