// This is the CUSUM test of recursive residuals, in either precision.

namespace bfast::cpu::HWY_NAMESPACE
{
template <class Tag>
struct RocTotals
{
  HWY_INLINE RocTotals() {} // NOLINT(modernize-use-equals-default): as for Turn

  /** The level, which is taken off all values, is the last one. It is NaN in a lane that has none. */
  Vec<Tag> level;
  /** These sum the recursive residuals. The first rows, one a term, give none and count up to 0. */
  Vec<Tag> count, sum, squares;

  HWY_INLINE void Note(Vec<Tag> residual)
  {
    sum = Add(sum, residual);
    squares = MulAdd(residual, residual, squares);
  }

  HWY_INLINE Vec<Tag> Deviation() const
  {
    return Sqrt(Div(Sub(squares, Div(Mul(sum, sum), count)), Sub(count, Set(Tag(), 1))));
  }
};

/** The residuals' sum and count once the walk back has passed a date. A lane without a value repeats the last. */
template <class T>
struct RocStep
{
  Row<T> sum, count;
};

/** Finds where the stable history begins if the boundaries lie higher by each of the shifts, in deviations times the
 * root of the count; the first is the lowest. `steps` go by position among the dates, and the vector starts at
 * `lane`. */
template <class Tag, std::size_t Shifts>
HWY_INLINE void FindCuts(const PlanView& plan, Dates dates, const RocTotals<Tag>& totals,
                         const RocStep<TFromD<Tag>>* steps, std::ptrdiff_t lane, const Vec<Tag> (&shifts)[Shifts],
                         Vec<Tag> (&begins)[Shifts])
{
  using Number = TFromD<Tag>;
  const Tag tag;
  const Vec<Tag> unit = Mul(totals.Deviation(), Sqrt(totals.count));
  const Vec<Tag> slope = Div(Add(unit, unit), totals.count);
  const Vec<Tag> threshold = Set(tag, static_cast<Number>(plan.rocThreshold));
  const Vec<Tag> boundary = Set(tag, static_cast<Number>(plan.rocBoundary));
  // A boundary rises in step with the count. With that rise taken off the sums, it is a constant.
  const auto flattened = [&](int d, Vec<Tag> rise) HWY_ATTR
  { return NegMulAdd(rise, Load(tag, &steps[d].count[lane]), Abs(Load(tag, &steps[d].sum[lane]))); };
  const auto limit = [&](Vec<Tag> level, std::size_t i) HWY_ATTR { return Mul(Add(level, shifts[i]), unit); };

  Vec<Tag> peak = Zero(tag);
  for (int d = 0; d < dates.Count(); ++d)
    peak = Max(peak, flattened(d, Mul(threshold, slope)));
  Clear(tag, begins, Shifts);
  if (AllFalse(tag, Gt(peak, limit(threshold, 0))))
    return;
  // Forwards in time, so that the first crossing of the walk back is the last to be noted.
  for (int d = 0; d < dates.Count(); ++d)
    for (std::size_t i = 0; i < Shifts; ++i)
      begins[i] = IfThenElse(Gt(flattened(d, Mul(boundary, slope)), limit(boundary, i)),
                             Set(tag, static_cast<Number>(dates.first[d] + 1)), begins[i]);
  for (std::size_t i = 0; i < Shifts; ++i)
    begins[i] = IfThenElseZero(Gt(peak, limit(threshold, i)), begins[i]);
}

/** Returns the observation at which each lane's stable history begins, after a walk in double precision. */
HWY_INLINE DoubleVector FindExactCuts(const PlanView& plan, Dates dates, const RocTotals<Doubles>& totals,
                                      const RocStep<double>* steps, int part)
{
  DoubleVector begins[1];
  FindCuts(plan, dates, totals, steps, part * PartWidth, {Zero(doubles)}, begins);
  const auto varies = Gt(totals.Deviation(), Mul(Set(doubles, RoundOff), Abs(totals.level)));
  return IfThenElseZero(And(Gt(totals.count, Set(doubles, 1)), varies), begins[0]);
}

/** This is the statistic of a walk in single precision. */
struct SingleStatistic
{
  HWY_INLINE SingleStatistic() {} // NOLINT(modernize-use-equals-default): as for Turn
  HWY_INLINE SingleStatistic(const RocTotals<Floats>& ofWalk, FloatVector itsMargin, const RocStep<float>* itsSteps)
    : totals(ofWalk), margin(itsMargin), steps(itsSteps)
  {
  }

  /** Whether single precision holds the totals well enough for the margin to apply. */
  HWY_INLINE Mask<Floats> IsSound() const
  {
    const FloatVector leastDeviation =
        Max(Set(floats, RocLeastDeviation), Mul(Set(floats, 2 * RoundOff), Abs(totals.level)));
    const FloatVector mostOfMean = Mul(Mul(totals.squares, totals.count), Set(floats, RocLargestMeanShare));
    const auto inRange = And(Gt(totals.Deviation(), leastDeviation), Lt(totals.squares, Set(floats, RocMostSquares)));
    const auto varies = And(Lt(Mul(totals.sum, totals.sum), mostOfMean), Gt(totals.count, Set(floats, 1)));
    return And(And(inRange, varies), Lt(margin, Set(floats, RocWidestMargin)));
  }

  /** Returns the cuts as RocWalk::Finish does, and NaN for those in doubt. */
  HWY_NOINLINE FloatVector FindSureCuts(const PlanView& plan, Dates dates) const
  {
    FloatVector cuts[2];
    FindCuts(plan, dates, totals, steps, 0, {Neg(margin), margin}, cuts);
    const auto sure = And(IsSound(), Eq(cuts[0], cuts[1]));
    return IfThenElseZero(Present(totals.level), IfThenElse(sure, cuts[0], Missing(floats)));
  }

  RocTotals<Floats> totals;
  /** Round-off may have moved the statistic so far. */
  FloatVector margin;
  const RocStep<float>* steps = nullptr;
};
} // namespace bfast::cpu::HWY_NAMESPACE
