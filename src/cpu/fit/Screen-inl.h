namespace bfast::cpu::HWY_NAMESPACE
{
/** The screener is the vector form of Screen: it finds the outliers of each lane's history. */
class Screener
{
public:
  explicit Screener(const PlanView& plan)
    : m_Sigmas(ToSingle(plan.screen)), m_LanesBeyond(plan.observationCount + Width), m_Suspects(m_LanesBeyond.size())
  {
  }

  /** Screens the lanes, and returns those in which no residual is too close to the limit. `residuals` is working
   * memory. */
  template <class Value>
  HWY_NOINLINE HWY_FLATTEN LaneBits Screen(const Predictor<Value>& predictor, const LaneFits& fits, LaneBits lanes,
                                           Row<float>* residuals, LaneHistory& history)
  {
    const FloatVector limit = Mul(Narrow(fits.sigma), Set(floats, m_Sigmas));
    const FloatVector margin = MulAdd(limit, Narrow(fits.sigmaError), predictor.ErrorAt(limit));
    const FloatVector lowered = IfThenElse(MaskOf(floats, lanes), Sub(limit, margin), Set(floats, INFINITY));
    const FloatVector raised = Add(limit, margin);
    // The rows with an outlier are listed first, as a branch on each would be hard to predict.
    std::int32_t *lanesBeyond = m_LanesBeyond.data(), *end = lanesBeyond;
    Row<float>* next = residuals;
    predictor.template Visit<Forwards>(history.dates, residuals,
                                       [&](FloatVector residual) HWY_ATTR
                                       {
                                         Put(*next++, residual);
                                         *end++ = static_cast<int>(BitsOf(floats, Gt(Abs(residual), lowered)));
                                       });
    const int rows = history.dates.Count();
    StoreU(Zero(integers), integers, end);
    int* suspect = m_Suspects.data();
    for (int first = 0; first < rows; first += Width)
      suspect += PackNumbers(Set(integers, first),
                             BitsOf(integers, Gt(LoadU(integers, lanesBeyond + first), Zero(integers))), suspect);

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
  /** For each row, these are the lanes with an outlier. */
  std::vector<std::int32_t> m_LanesBeyond;
  std::vector<std::int32_t> m_Suspects;
};
} // namespace bfast::cpu::HWY_NAMESPACE
