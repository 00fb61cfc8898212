namespace bfast::cpu::HWY_NAMESPACE
{
/** The running sums of the residuals are zero at the end of the history. CUSUM is such a sum, since the history's
 * residuals add up to nothing; MOSUM is the difference of two that lie K values apart. */
class RunningResiduals
{
public:
  explicit RunningResiduals(const PlanView& plan) : m_Rows(plan.observationCount + Width) {}

  /** Writes a row of `residuals` for each of the window's dates, and sums them. They follow so many rows of history. */
  template <class Value>
  HWY_NOINLINE HWY_FLATTEN void SumWindow(const Predictor<Value>& predictor, Dates window, int historyRows,
                                          Row<float>* residuals)
  {
    m_Junction = historyRows;
    length = window.Count();
    Row<float>* sums = m_Rows.data() + historyRows;
    FloatVector sum = Zero(floats), ownSquares = sum;
    predictor.template Visit<Forwards>(window, residuals,
                                       [&](FloatVector residual) HWY_ATTR
                                       {
                                         Put(*residuals++, residual);
                                         Put(*sums++, Add(sum, residual));
                                         const FloatVector orZero = IfThenElseZero(Present(residual), residual);
                                         sum = Add(sum, orZero);
                                         ownSquares = MulAdd(orZero, orZero, ownSquares);
                                       });
    for (int row = 0; row < Width; ++row)
      Put(sums[row], Missing(floats));
    Put(total, sum);
    Put(squares, ownSquares);
  }

  /** Continues the sums back into the history, until each lane has at least its `lags` values. */
  template <class Value>
  HWY_NOINLINE HWY_FLATTEN void SumLags(const Predictor<Value>& predictor, const LaneHistory& history, FloatVector lags)
  {
    const int most = LargestLane(lags);
    Dates dates{history.dates.last - most, history.dates.last};
    Put(reached, Set(floats, static_cast<float>(most)));
    // Gaps are likely, and a few rows too many cost less than another round.
    for (int more = most / 4 + 4; most > 0 && !(history.isShared && history.outliers.empty()); more = most / 4 + 4)
    {
      dates.first -= std::min<std::ptrdiff_t>(more, dates.first - history.dates.first);
      Put(reached, history.CountKeptFrom(*dates.first));
      if (AllTrue(floats, Ge(Get(reached), lags)))
        break;
    }
    reach = dates.Count();

    Row<float>*sums = m_Rows.data() + m_Junction, *first = sums - reach;
    FloatVector sum = Zero(floats);
    const auto subtract = [&](FloatVector residual) HWY_ATTR
    {
      // This is the sum where there is a value, and NaN in a gap.
      Put(*--sums, MulAdd(residual, Zero(floats), sum));
      sum = Sub(sum, IfThenElseZero(Present(residual), residual));
    };
    if (reach == 0 || (*dates.first >= history.lastBegin && history.outliers.empty()))
      return predictor.template Visit<Backwards>(dates, first, subtract);
    predictor.Write(dates, first);
    history.BlankOthers(dates, first);
    VisitRows<Backwards>(first, reach, subtract);
  }

  /** There are `length` rows for the window, `reach` more before them for the history, and NaN after them. */
  const Row<float>* Sums() const { return m_Rows.data() + m_Junction; }

  /** These sum the window's residuals, and their squares. */
  Row<float> total{};
  Row<float> squares{};
  /** Each lane has so many values in the rows of the history. */
  Row<float> reached{};
  int length = 0;
  int reach = 0;

private:
  int m_Junction = 0;
  Rows<float> m_Rows;
};
} // namespace bfast::cpu::HWY_NAMESPACE
