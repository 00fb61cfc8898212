// Medians across lanes: a few counting passes find a value just under each median, and one pass through a selection
// network keeps the values just above that. The cost is linear in the dates, and gaps need no padding.

namespace bfast::cpu::HWY_NAMESPACE
{
constexpr int Kept = 6;

HWY_INLINE FloatVector CountUpTo(const Row<float>* rows, int length, FloatVector limit)
{
  FloatVector counts[4] = {Zero(floats), Zero(floats), Zero(floats), Zero(floats)};
  int row = 0;
  for (; row + 4 <= length; row += 4)
  {
    for (int i = 0; i < 4; ++i)
      counts[i] = CountIf(Le(Get(rows[row + i]), limit), counts[i]);
  }
  for (; row < length; ++row)
    counts[0] = CountIf(Le(Get(rows[row]), limit), counts[0]);
  return Add(Add(counts[0], counts[1]), Add(counts[2], counts[3]));
}

/** A range has the count and the extremes of each lane's values. A count of zero asks for no median. */
struct LaneRange
{
  FloatVector count, least, greatest;
};

HWY_NOINLINE inline void FindMedians(const Row<float>* rows, int length, const LaneRange& range, Row<float>& medians)
{
  constexpr int MostPasses = 24;
  const FloatVector half = Set(floats, 0.5F);
  const FloatVector upperRank = Floor(Mul(range.count, half));
  const FloatVector lowerRank = Floor(MulSub(range.count, half, half));
  const FloatVector enough = Sub(upperRank, Set(floats, Kept - 1));
  const FloatVector aim = Mul(Add(enough, lowerRank), half);

  // `below` values are no greater than `floor`, and `above` no greater than `high`.
  FloatVector floor = Set(floats, -INFINITY);
  FloatVector low = range.least;
  FloatVector high = range.greatest;
  FloatVector below = Zero(floats);
  FloatVector above = range.count;
  for (int pass = 0; pass < MostPasses && !AllTrue(floats, Ge(below, enough)); ++pass)
  {
    // Interpolate, but always cut off a fair share of the range.
    const FloatVector share = Div(Sub(aim, below), Sub(above, below));
    const FloatVector pivot = MulAdd(Min(Max(share, Set(floats, 0.2F)), Set(floats, 0.8F)), Sub(high, low), low);
    const FloatVector count = CountUpTo(rows, length, pivot);
    const auto under = And(Le(count, lowerRank), Ge(count, below));
    const auto over = Gt(count, lowerRank);
    floor = IfThenElse(And(under, Present(pivot)), pivot, floor);
    low = IfThenElse(under, pivot, low);
    below = IfThenElse(under, count, below);
    high = IfThenElse(over, pivot, high);
    above = IfThenElse(over, count, above);
  }

  FloatVector smallest[Kept];
  std::fill_n(smallest, Kept, Set(floats, INFINITY));
  for (int row = 0; row < length; ++row)
  {
    FloatVector value = IfThenElse(Gt(Get(rows[row]), floor), Get(rows[row]), Set(floats, INFINITY));
    for (FloatVector& kept : smallest)
    {
      const FloatVector larger = Max(kept, value);
      kept = Min(kept, value);
      value = larger;
    }
  }
  FloatVector lower = Zero(floats);
  FloatVector upper = Zero(floats);
  for (int i = 0; i < Kept; ++i)
  {
    const FloatVector rank = Add(below, Set(floats, static_cast<float>(i)));
    lower = IfThenElse(Eq(rank, lowerRank), smallest[i], lower);
    upper = IfThenElse(Eq(rank, upperRank), smallest[i], upper);
  }
  Put(medians, IfThenElse(Eq(lower, upper), lower, Add(Mul(lower, half), Mul(upper, half))));

  // Many equal values, or a wild outlier, keep a lane from closing in.
  if (AllTrue(floats, Ge(below, enough)))
    return;
  Row<float> unsettled;
  Put(unsettled, IfThenElseZero(Lt(below, enough), range.count));
  for (int lane = 0; lane < Width; ++lane)
    if (unsettled[lane] > 0)
      medians[lane] = Median(Column(rows, lane), length, static_cast<int>(unsettled[lane]));
}
} // namespace bfast::cpu::HWY_NAMESPACE
