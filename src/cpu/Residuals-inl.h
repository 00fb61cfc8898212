// The residuals that the test needs, and their running sums.

namespace bfast::cpu::HWY_NAMESPACE
{
/** The running sums are in units of sigma sqrt(m), and zero at the end of the history. CUSUM is such a sum, since
 * the history's residuals add up to nothing; MOSUM is the difference of two that lie K values apart. */
struct Residuals
{
  explicit Residuals(const PlanView& plan) : monitored(plan.observationCount), sumRows(plan.observationCount + Width) {}

  const Row<float>* Sums() const { return sumRows.data() + junction; }

  LaneRange range{};
  /** Not finite where a value overflowed single precision. */
  Row<float> lastSum{};
  /** One row for each date of the window that has a value in some lane. */
  Rows<float> monitored;
  int length = 0;
  /** Sums() has as many rows, `reach` more before them for the end of the history, and NaN after them. */
  int reach = 0;
  int junction = 0;
  Rows<float> sumRows;
};

template <int FixedTerms>
class Predictor
{
public:
  Predictor(const PlanView& plan, const Batch& batch, const LaneFits& fits)
    : m_Design(plan.design), m_Values(batch.Values()), m_Terms(plan.termCount)
  {
    DoubleVector scale[Parts];
    for (int part = 0; part < Parts; ++part)
    {
      scale[part] = Get(fits.scale, part);
      for (int term = 0; term < Terms(); ++term)
        m_Coefficients[term][part] = Get(fits.coefficients[term], part);
    }
    m_Scale = Narrow(scale);
  }

  HWY_INLINE FloatVector ResidualAt(std::ptrdiff_t date) const
  {
    const double* regressors = m_Design + date * Terms();
    DoubleVector residual[Parts];
    for (int part = 0; part < Parts; ++part)
      residual[part] = Sub(Get(m_Values[date], part), m_Coefficients[0][part]);
    for (int term = 1; term < Terms(); ++term)
    {
      for (int part = 0; part < Parts; ++part)
        residual[part] = NegMulAdd(Set(doubles, regressors[term]), m_Coefficients[term][part], residual[part]);
    }
    return Narrow(residual);
  }

  FloatVector Scale() const { return m_Scale; }

private:
  int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }

  DoubleVector m_Coefficients[ModelSize<FixedTerms>::Capacity][Parts];
  FloatVector m_Scale;
  const double* m_Design;
  const Row<double>* m_Values;
  int m_Terms;
};

/** Goes through the window, and back into the history until each lane has its `lags` values. */
template <int FixedTerms>
HWY_NOINLINE void ComputeResiduals(const PlanView& plan, const Period& period, const Batch& batch, const LaneFits& fits,
                                   const Row<float>& lags, Residuals& out)
{
  const Predictor<FixedTerms> predictor(plan, batch, fits);
  const Dates history = batch.DatesIn(plan.historyBegin, period.begin);
  const Dates window = batch.DatesIn(period.begin, period.end);
  Row<float>* sums = out.sumRows.data() + history.Count();
  Row<float>* monitored = out.monitored.data();

  // Apart from the sums, whose chain from row to row would hold up the products.
  for (int row = 0; row < window.Count(); ++row)
    Put(monitored[row], predictor.ResidualAt(window.first[row]));

  LaneRange range{Zero(floats), Set(floats, INFINITY), Set(floats, -INFINITY)};
  FloatVector sum = Zero(floats);
  for (int row = 0; row < window.Count(); ++row)
  {
    const FloatVector residual = Get(monitored[row]);
    const auto present = Present(residual);
    range.count = CountIf(present, range.count);
    range.least = IfThenElse(present, Min(range.least, residual), range.least);
    range.greatest = IfThenElse(present, Max(range.greatest, residual), range.greatest);
    const FloatVector next = MulAdd(residual, predictor.Scale(), sum);
    Put(sums[row], next);
    sum = IfThenElse(present, next, sum);
  }
  Put(out.lastSum, sum);
  for (int row = 0; row < Width; ++row)
    Put(sums[window.Count() + row], Missing(floats));

  int reach = 0;
  sum = Zero(floats);
  for (FloatVector found = Zero(floats); reach < history.Count() && !AllTrue(floats, Ge(found, Get(lags)));)
  {
    const FloatVector residual = predictor.ResidualAt(history.last[-++reach]);
    const auto present = Present(residual);
    // Beyond a lane's own lags, its rows hold nothing.
    Put(sums[-reach], IfThenElse(And(present, Lt(found, Get(lags))), sum, Missing(floats)));
    sum = IfThenElse(present, NegMulAdd(residual, predictor.Scale(), sum), sum);
    found = CountIf(present, found);
  }
  out.range = range;
  out.length = window.Count();
  out.reach = reach;
  out.junction = history.Count();
}
} // namespace bfast::cpu::HWY_NAMESPACE
