namespace bfast::cpu::HWY_NAMESPACE
{
/** The running sums of the residuals are zero at the end of the history. CUSUM is such a sum, since the history's
 * residuals add up to nothing; MOSUM is the difference of two that lie K values apart. */
class RunningResiduals
{
public:
  explicit RunningResiduals(const PlanView& plan) : m_Rows(plan.observationCount + Width) {}

  /** Sums a row of residuals for each of the window's dates. It follows so many rows of history. */
  HWY_NOINLINE void SumWindow(const Row<float>* residuals, int windowRows, int historyRows)
  {
    m_Junction = historyRows;
    Row<float>* sums = m_Rows.data() + historyRows;
    FloatVector sum = Zero(floats), ownSquares = sum;
    for (int row = 0; row < windowRows; ++row)
    {
      const FloatVector residual = Get(residuals[row]);
      Put(sums[row], Add(sum, residual));
      sum = AddIf(Present(residual), sum, residual);
      ownSquares = AddIf(Present(residual), ownSquares, Mul(residual, residual));
    }
    for (int row = 0; row < Width; ++row)
      Put(sums[windowRows + row], Missing(floats));
    Put(total, sum);
    Put(squares, ownSquares);
    length = windowRows;
  }

  /** Continues the sums back into the history, until each lane has at least its `lags` values. */
  template <class Value>
  HWY_NOINLINE void SumLags(const Predictor<Value>& predictor, const LaneHistory& history, FloatVector lags)
  {
    const int most = LargestLane(lags);
    Dates dates{history.dates.last - most, history.dates.last};
    Put(reached, Set(floats, static_cast<float>(most)));
    // Gaps are likely, and a few rows too many cost less than another round.
    for (int more = most / 2 + 4; most > 0 && !(history.isShared && history.outliers.empty()); more = most / 4 + 4)
    {
      dates.first -= std::min<std::ptrdiff_t>(more, dates.first - history.dates.first);
      Put(reached, history.CountKeptFrom(*dates.first));
      if (AllTrue(floats, Ge(Get(reached), lags)))
        break;
    }
    reach = dates.Count();

    Row<float>* first = m_Rows.data() + m_Junction - reach;
    predictor.Residuals(dates, first);
    for (const auto [date, lanes] : history.outliers)
      if (const int* place = std::lower_bound(dates.first, dates.last, date); place != dates.last && *place == date)
        Put(first[place - dates.first],
            IfThenElse(MaskOf(floats, lanes), Missing(floats), Get(first[place - dates.first])));
    FloatVector sum = Zero(floats);
    for (int row = reach - 1; row >= 0; --row)
    {
      const FloatVector residual = Get(first[row]);
      const auto takes = dates.first[row] >= history.lastBegin
                             ? Present(residual)
                             : And(Present(residual), history.HaveBegun(dates.first[row]));
      Put(first[row], IfThenElse(takes, sum, Missing(floats)));
      sum = AddIf(takes, sum, Neg(residual));
    }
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
