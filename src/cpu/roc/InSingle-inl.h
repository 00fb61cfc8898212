namespace bfast::cpu::HWY_NAMESPACE
{
/** This walks ROC's later rows in single precision, which has twice the lanes, within the limits of
 * pixel/RocMargin.h. */
class SingleWalk
{
public:
  SingleWalk(const Tables& tables, int mostDates) : m_Tables(tables), m_Steps(mostDates) {}

  template <class Walk>
  HWY_INLINE static bool CanTakeOver(const Walk& walk)
  {
    for (int part = 0; part < Parts; ++part)
    {
      const RocTotals<Doubles>& totals = walk.totals[part];
      const DoubleVector rows = Max(Add(totals.count, Set(doubles, walk.plan.termCount)), Set(doubles, 1));
      const DoubleVector inverseShare = Mul(rows, walk.rotations[part].LargestInversePivot());
      if (!AllFalse(doubles, And(Gt(inverseShare, Set(doubles, 1 / LeastSettledPivot)), Present(totals.level))))
        return false;
    }
    return true;
  }

  /** Adds the first `left` dates to a walk that has all the others, and leaves that as it is. */
  template <class Value, int FixedTerms>
  HWY_NOINLINE void Continue(const RocWalk<Value, FixedTerms>& walk, int left)
  {
    const std::ptrdiff_t terms = ModelSize<FixedTerms>::Terms(m_Tables.plan);
    const float* design = m_Tables.design.data();
    const double* exact = m_Tables.plan.design;
    const Row<Value>* values = walk.values;
    const int* dates = walk.dates.first;
    RocStep<float>* steps = m_Steps.data();
    for (int d = left; d < walk.dates.Count(); ++d)
    {
      Put(steps[d].sum, Narrow(walk.steps[d].sum));
      Put(steps[d].count, Narrow(walk.steps[d].count));
    }
    RocTotals<Floats> totals;
    totals.level = NarrowEach([&](int part) HWY_ATTR { return walk.totals[part].level; });
    totals.count = NarrowEach([&](int part) HWY_ATTR { return walk.totals[part].count; });
    totals.sum = NarrowEach([&](int part) HWY_ATTR { return walk.totals[part].sum; });
    totals.squares = NarrowEach([&](int part) HWY_ATTR { return walk.totals[part].squares; });
    const FloatVector levelRest =
        NarrowEach([&](int part) HWY_ATTR { return Sub(walk.totals[part].level, Widen(totals.level, part)); });
    SingleRotations<FixedTerms> rotations(walk.rotations, m_Tables.plan.trend ? exact[dates[left] * terms + 1] : 0);

    const FloatVector condition =
        Sqrt(Mul(Add(totals.count, Set(floats, static_cast<float>(terms))), rotations.InverseTrace()));

    FloatVector farthest = Zero(floats);
    FloatVector spreads = Zero(floats);
    const auto centred = [&](int d, Mask<Floats>& present) HWY_ATTR
    {
      FloatVector value = Less(values[dates[d]], totals.level);
      present = Present(value);
      value = IfThenElseZero(present, std::is_same_v<Value, float> ? value : Sub(value, levelRest));
      farthest = Max(farthest, Abs(value));
      return value;
    };
    Mask<Floats> present;
    for (int d = walk.dates.Count() - 1; d >= left; --d)
      centred(d, present);
    for (int d = left - 1; d >= 0; --d)
    {
      const FloatVector value = centred(d, present);
      FloatVector spread = IfThenElse(present, Set(floats, 1), Set(floats, INFINITY));
      totals.Note(rotations.AddRow(design + dates[d] * terms, exact + dates[d] * terms, value, spread));
      totals.count = CountIf(present, totals.count);
      spreads = AddIf(present, spreads, spread);
      Put(steps[d].sum, totals.sum);
      Put(steps[d].count, totals.count);
    }

    const FloatVector strain = Add(Add(totals.count, Set(floats, RocFirstRoundings)), Add(spreads, condition));
    const FloatVector size = Add(Div(farthest, totals.Deviation()), Set(floats, RocNoiseSpread));
    m_Statistic = {totals, Mul(Mul(strain, size), Set(floats, RocRoundOff)), steps};
  }

  const SingleStatistic& Statistic() const { return m_Statistic; }

private:
  SingleStatistic m_Statistic;
  const Tables& m_Tables;
  std::vector<RocStep<float>> m_Steps;
};
} // namespace bfast::cpu::HWY_NAMESPACE
