// The CUSUM test of recursive residuals, in either precision.

namespace bfast::cpu::HWY_NAMESPACE
{
template <class Tag>
struct RocTotals
{
  HWY_INLINE RocTotals() {} // NOLINT(modernize-use-equals-default): as for Turn

  /** What is taken off all values: the last one. NaN in a lane that has none. */
  Vec<Tag> level;
  /** Of the recursive residuals; the first rows, one a term, give none and count up to 0. */
  Vec<Tag> count, sum, squares;

  /** Returns the running sum, or NaN in lanes that got no residual. */
  HWY_INLINE Vec<Tag> Note(Mask<Tag> present, Vec<Tag> residual)
  {
    count = AddIf(present, count, Set(Tag(), 1));
    const Mask<Tag> counted = And(present, Gt(count, Zero(Tag())));
    residual = IfThenElseZero(counted, residual);
    sum = Add(sum, residual);
    squares = MulAdd(residual, residual, squares);
    return IfThenElse(counted, sum, Missing(Tag()));
  }

  HWY_INLINE Vec<Tag> Deviation() const
  {
    return Sqrt(Div(Sub(squares, Div(Mul(sum, sum), count)), Sub(count, Set(Tag(), 1))));
  }
};

/** Where the stable history begins if the boundaries lie higher by each of the shifts, in deviations times the root of
 * the count. `sumAt` gives the running sums by position among the dates. */
template <class Tag, std::size_t Shifts, class Sums>
HWY_INLINE void FindCuts(const PlanView& plan, Dates dates, const RocTotals<Tag>& totals, const Sums& sumAt,
                         const Vec<Tag> (&shifts)[Shifts], Vec<Tag> (&begins)[Shifts])
{
  const Tag tag;
  const Vec<Tag> unit = Mul(totals.Deviation(), Sqrt(totals.count));
  const Vec<Tag> slope = Div(Add(unit, unit), totals.count);
  const Vec<Tag> boundary = Set(tag, static_cast<TFromD<Tag>>(plan.rocBoundary));
  const Vec<Tag> threshold = Set(tag, static_cast<TFromD<Tag>>(plan.rocThreshold));
  Vec<Tag> mostOverThreshold = Set(tag, -INFINITY);
  std::fill_n(begins, Shifts, Zero(tag));
  // Forwards in time, so that the first crossing of the walk back is the last to be noted.
  Vec<Tag> step = totals.count;
  for (int d = 0; d < dates.Count(); ++d)
  {
    const Vec<Tag> size = Abs(sumAt(d));
    const Vec<Tag> shape = MulAdd(step, slope, unit);
    const Vec<Tag> overBoundary = NegMulAdd(boundary, shape, size);
    const Vec<Tag> overThreshold = NegMulAdd(threshold, shape, size);
    for (std::size_t i = 0; i < Shifts; ++i)
      begins[i] = IfThenElse(Gt(overBoundary, Mul(shifts[i], unit)),
                             Set(tag, static_cast<TFromD<Tag>>(dates.first[d] + 1)), begins[i]);
    mostOverThreshold = IfThenElse(Gt(overThreshold, mostOverThreshold), overThreshold, mostOverThreshold);
    step = AddIf(Present(size), step, Set(tag, -1));
  }
  for (std::size_t i = 0; i < Shifts; ++i)
    begins[i] = IfThenElseZero(Gt(mostOverThreshold, Mul(shifts[i], unit)), begins[i]);
}
} // namespace bfast::cpu::HWY_NAMESPACE
