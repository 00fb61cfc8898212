namespace bfast::cpu::HWY_NAMESPACE
{
/** The screener is the vector form of Screen: it finds the outliers of each lane's history. */
class Screener
{
public:
  explicit Screener(const PlanView& plan) : m_Sigmas(ToSingle(plan.screen)), m_Suspects(plan.observationCount + 1) {}

  /** Screens the lanes, and returns those in which no residual is too close to the limit. `residuals` is working
   * memory. */
  template <class Value>
  HWY_NOINLINE LaneBits Screen(const Predictor<Value>& predictor, const LaneFits& fits, LaneBits lanes,
                               Row<float>* residuals, LaneHistory& history)
  {
    predictor.Residuals(history.dates, residuals);
    const FloatVector limit = Mul(Narrow(fits.sigma), Set(floats, m_Sigmas));
    const FloatVector margin = MulAdd(limit, Narrow(fits.sigmaError), predictor.ErrorAt(limit));
    const FloatVector lowered = IfThenElse(MaskOf(floats, lanes), Sub(limit, margin), Set(floats, INFINITY));
    const FloatVector raised = Add(limit, margin);
    // The rows with an outlier are listed first, as a branch on each would be hard to predict.
    int* suspect = m_Suspects.data();
    for (int row = 0, rows = history.dates.Count(); row < rows; ++row)
    {
      *suspect = row;
      suspect += AllFalse(floats, Gt(Abs(Get(residuals[row])), lowered)) ? 0 : 1;
    }

    auto doubtful = Not(Lt(raised, Set(floats, INFINITY)));
    FloatVector dropped = Zero(floats);
    for (const int row : Dates{m_Suspects.data(), suspect})
    {
      const int date = history.dates.first[row];
      const FloatVector size = Abs(Get(residuals[row]));
      const auto beyond = And(Gt(size, lowered), history.HaveBegun(date));
      doubtful = Or(doubtful, And(beyond, Lt(size, raised)));
      dropped = CountIf(beyond, dropped);
      history.outliers.push_back({date, BitsOf(floats, beyond)});
    }
    Put(history.counts, Sub(Get(history.stableCounts), dropped));
    return lanes & ~BitsOf(floats, doubtful);
  }

private:
  float m_Sigmas;
  std::vector<int> m_Suspects;
};
} // namespace bfast::cpu::HWY_NAMESPACE
