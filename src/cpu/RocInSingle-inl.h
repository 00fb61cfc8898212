// ROC's later rows in single precision, which is about twice as fast, within the limits of core/pixel/RocMargin.h.

namespace bfast::cpu::HWY_NAMESPACE
{
template <class Value>
class RocInSingle
{
public:
  RocInSingle(const Tables& tables, int mostDates) : m_Tables(tables), m_Sums(mostDates) {}

  template <int Terms>
  HWY_INLINE bool CanTakeOver(const LaneRotations<Terms> (&rotations)[Parts],
                              const RocTotals<Doubles> (&totals)[Parts]) const
  {
    for (int part = 0; part < Parts; ++part)
    {
      const DoubleVector rows = Max(Add(totals[part].count, Set(doubles, m_Tables.plan.termCount)), Set(doubles, 1));
      const auto unsettled = Gt(Mul(rows, rotations[part].LargestInversePivot()), Set(doubles, 1 / LeastSettledPivot));
      if (!AllFalse(doubles, And(unsettled, Present(totals[part].level))))
        return false;
    }
    return true;
  }

  /** Adds the first `left` dates to a walk that has all the others. Gives the cuts, with NaN for those in doubt. */
  template <int Terms>
  HWY_NOINLINE FloatVector Finish(const Row<Value>* values, Dates dates, int left,
                                  const LaneRotations<Terms> (&rotationsSoFar)[Parts],
                                  const RocTotals<Doubles> (&totalsSoFar)[Parts], const Row<double>* sumsSoFar)
  {
    const std::ptrdiff_t terms = ModelSize<Terms>::Terms(m_Tables.plan);
    const float* design = m_Tables.design.data();
    Row<float>* sums = m_Sums.data();
    for (int d = left; d < dates.Count(); ++d)
      Put(sums[d], Narrow(sumsSoFar[d]));
    RocTotals<Floats> totals;
    totals.level = NarrowEach([&](int part) HWY_ATTR { return totalsSoFar[part].level; });
    totals.count = NarrowEach([&](int part) HWY_ATTR { return totalsSoFar[part].count; });
    totals.sum = NarrowEach([&](int part) HWY_ATTR { return totalsSoFar[part].sum; });
    totals.squares = NarrowEach([&](int part) HWY_ATTR { return totalsSoFar[part].squares; });
    const FloatVector levelRest =
        NarrowEach([&](int part) HWY_ATTR { return Sub(totalsSoFar[part].level, Widen(totals.level, part)); });
    LaneRotations<Terms, Floats> rotations;
    rotations.Continue(rotationsSoFar);

    FloatVector farthest = Zero(floats);
    for (int d = left - 1; d >= 0; --d)
    {
      FloatVector value = Less(values[dates.first[d]], totals.level);
      const auto present = Present(value);
      value = IfThenElseZero(present, std::is_same_v<Value, float> ? value : Sub(value, levelRest));
      farthest = Max(farthest, Abs(value));
      Turn<Terms, Floats> turn;
      rotations.AddRegressors(design + dates.first[d] * terms, present, turn);
      Put(sums[d], totals.Note(present, Mul(rotations.AddValue(turn, value), Sqrt(turn.weight))));
    }
    return FindSureCuts(dates, totals, farthest);
  }

private:
  HWY_INLINE FloatVector FindSureCuts(Dates dates, const RocTotals<Floats>& totals, FloatVector farthest) const
  {
    const FloatVector deviation = totals.Deviation();
    const FloatVector spread = Add(Div(farthest, deviation), Set(floats, RocNoiseSpread));
    const FloatVector margin = Mul(Mul(totals.count, spread), Set(floats, RocRoundOff));
    FloatVector cuts[2];
    const Row<float>* sums = m_Sums.data();
    FindCuts(
        m_Tables.plan, dates, totals, [&](int d) HWY_ATTR { return Get(sums[d]); }, {Neg(margin), margin}, cuts);

    const FloatVector leastDeviation =
        Max(Set(floats, RocLeastDeviation), Mul(Set(floats, 2 * RoundOff), Abs(totals.level)));
    const auto inRange = And(Gt(deviation, leastDeviation), Lt(totals.squares, Set(floats, RocMostSquares)));
    const auto centred =
        Lt(Mul(totals.sum, totals.sum), Mul(Mul(totals.squares, totals.count), Set(floats, RocLargestMeanShare)));
    const auto sure = And(And(inRange, centred), And(Eq(cuts[0], cuts[1]), Gt(totals.count, Set(floats, 1))));
    return IfThenElseZero(Present(totals.level), IfThenElse(sure, cuts[0], Missing(floats)));
  }

  const Tables& m_Tables;
  Rows<float> m_Sums;
};
} // namespace bfast::cpu::HWY_NAMESPACE
