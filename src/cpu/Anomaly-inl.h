// The vector form of core/pixel/Anomaly.h.

namespace bfast::cpu::HWY_NAMESPACE
{
/** Rows count the window's dates that have a value in some lane. */
struct LaneAnomalies
{
  Row<double> limits;
  Row<float> monitorCounts;
  /** Zero where a residual is too close to the limit or too large, and else one. */
  Row<float> sure;
  /** Negative for no break. */
  Row<float> breakRows;
  Row<float> magnitudes;
  Row<float> largest, means;
  Row<float> runLengths, runSums, onsetRows;
};

HWY_NOINLINE inline void FollowLaneAnomalies(const PlanView& plan, const Row<float>* residuals, int length,
                                             const LaneFits& fits, LaneAnomalies& out)
{
  const FloatVector sigma = NarrowEach(
      [&](int part) HWY_ATTR
      {
        const DoubleVector ofPart = fits.Sigma(part);
        Put(out.limits, part,
            Max(Max(Mul(ofPart, Set(doubles, plan.criticalValue)), Set(doubles, plan.minMagnitude)),
                Mul(Abs(Get(fits.mean, part)), Set(doubles, plan.anomalyShare))));
        return ofPart;
      });
  const FloatVector limit = Narrow(out.limits);
  const FloatVector upper = plan.direction == Direction::Down ? Set(floats, INFINITY) : limit;
  const FloatVector lower = plan.direction == Direction::Up ? Set(floats, -INFINITY) : Neg(limit);
  const FloatVector wanted = Set(floats, static_cast<float>(plan.anomalyCount));
  const FloatVector zero = Zero(floats);
  const FloatVector one = Set(floats, 1);

  FloatVector count = zero, sum = zero, largest = zero, closest = Set(floats, INFINITY);
  // A run's length has the sign of its anomalies. It stays once it is long enough.
  FloatVector run = zero, runSum = zero, onset = zero, last = zero, row = zero;
  for (int i = 0; i < length; ++i, row = Add(row, one))
  {
    const auto present = Present(Get(residuals[i]));
    const FloatVector residual = IfThenElseZero(present, Get(residuals[i]));
    count = CountIf(present, count);
    sum = Add(sum, residual);
    largest = Max(largest, Abs(residual));

    const auto open = And(present, Lt(Abs(run), wanted));
    const FloatVector sign = IfThenElse(Gt(residual, upper), one, IfThenElseZero(Lt(residual, lower), Neg(one)));
    const auto starts = And(open, Le(Mul(sign, run), zero));
    closest = IfThenElse(open, Min(closest, Abs(Sub(Abs(residual), limit))), closest);
    run = AddIf(open, IfThenZeroElse(starts, run), sign);
    runSum = AddIf(open, IfThenZeroElse(starts, runSum), residual);
    onset = IfThenElse(starts, row, onset);
    last = IfThenElse(open, row, last);
  }

  const auto broken = Ge(Abs(run), wanted);
  const FloatVector mean = Div(sum, Max(count, one));
  Put(out.monitorCounts, count);
  Put(out.sure, IfThenElseZero(And(Gt(closest, MarginOf(limit, sigma)), Lt(largest, Set(floats, 1e30F))), one));
  Put(out.breakRows, IfThenElse(broken, last, Neg(one)));
  Put(out.magnitudes, IfThenElse(broken, Div(runSum, wanted), mean));
  Put(out.largest, largest);
  Put(out.means, mean);
  Put(out.runLengths, Abs(run));
  Put(out.runSums, runSum);
  Put(out.onsetRows, onset);
}

/** `residuals` has room for the window. */
template <class Value>
HWY_NOINLINE void FindAnomalies(const Tables& tables, const Period& period, const Batch<Value>& batch,
                                const LaneFits& fits, Row<float>* residuals, LaneAnomalies& out)
{
  const Dates window = batch.DatesIn(period.begin, period.end);
  Predictor<Value, 0>(tables, period, batch.Values(), fits, AsIfSummed(fits))
      .Residuals(window.first, window.Count(), residuals);
  FollowLaneAnomalies(tables.plan, residuals, window.Count(), fits, out);
}
} // namespace bfast::cpu::HWY_NAMESPACE
