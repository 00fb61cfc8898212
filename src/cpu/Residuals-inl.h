namespace bfast::cpu::HWY_NAMESPACE
{
/** The running sums are in units of sigma sqrt(m), and zero at the end of the history. CUSUM is such a sum, since
 * the history's residuals add up to nothing; MOSUM is the difference of two that lie K values apart. */
struct Residuals
{
  explicit Residuals(const PlanView& plan) : monitored(plan.observationCount), sumRows(plan.observationCount + Width) {}

  const Row<float>* Sums() const { return sumRows.data() + junction; }

  LaneRange range{};
  /** This is not finite where a value overflowed single precision. */
  Row<float> lastSum{};
  /** One row for each date of the window that has a value in some lane. */
  Rows<float> monitored;
  int length = 0;
  /** Sums() has as many rows, `reach` more before them for the end of the history, and NaN after them. */
  int reach = 0;
  int junction = 0;
  Rows<float> sumRows;
};

/** Goes through the window, and back into the history until each lane has its `lags` values. */
template <int FixedTerms, class Value>
HWY_NOINLINE void ComputeResiduals(const Tables& tables, const Period& period, const Batch<Value>& batch,
                                   const Row<Value>* values, const LaneFits& fits, const Row<float>& lags,
                                   Residuals& out)
{
  const float share = tables.plan.process == Process::Mosum ? static_cast<float>(tables.plan.h) : 1;
  const Predictor<Value, FixedTerms> predictor(tables, period, values, fits,
                                               Mul(Narrow(fits.count), Set(floats, share)));
  const FloatVector scale = Narrow(fits.scale);
  const Dates history = batch.DatesIn(tables.plan.historyBegin, period.begin);
  const Dates window = batch.DatesIn(period.begin, period.end);
  Row<float>* sums = out.sumRows.data() + history.Count();
  Row<float>* monitored = out.monitored.data();

  predictor.Residuals(window.first, window.Count(), monitored);
  LaneRange range{Zero(floats), Set(floats, INFINITY), Set(floats, -INFINITY)};
  FloatVector sum = Zero(floats);
  for (int row = 0; row < window.Count(); ++row)
  {
    const FloatVector residual = Get(monitored[row]);
    const auto present = Present(residual);
    range.count = CountIf(present, range.count);
    range.least = IfThenElse(present, Min(range.least, residual), range.least);
    range.greatest = IfThenElse(present, Max(range.greatest, residual), range.greatest);
    const FloatVector next = MulAdd(residual, scale, sum);
    Put(sums[row], next);
    sum = IfThenElse(present, next, sum);
  }
  Put(out.lastSum, sum);
  for (int row = 0; row < Width; ++row)
    Put(sums[window.Count() + row], Missing(floats));

  int reach = 0;
  sum = Zero(floats);
  const FloatVector wanted = Get(lags);
  for (FloatVector found = Zero(floats); reach < history.Count() && !AllTrue(floats, Ge(found, wanted));)
  {
    const int count = std::min(history.Count() - reach,
                               std::max(4, static_cast<int>(GetLane(MaxOfLanes(floats, Sub(wanted, found))))));
    predictor.Residuals(history.last - reach - count, count, sums - reach - count);
    for (const int end = reach + count; reach < end;)
    {
      Row<float>& row = sums[-++reach];
      const FloatVector residual = Get(row);
      const auto present = Present(residual);
      // Beyond a lane's own lags, its rows hold nothing.
      Put(row, IfThenElse(And(present, Lt(found, wanted)), sum, Missing(floats)));
      sum = IfThenElse(present, NegMulAdd(residual, scale, sum), sum);
      found = CountIf(present, found);
    }
  }
  out.range = range;
  out.length = window.Count();
  out.reach = reach;
  out.junction = history.Count();
}
} // namespace bfast::cpu::HWY_NAMESPACE
