// The vector form of core/pixel/Roc.h.

namespace bfast::cpu::HWY_NAMESPACE
{
/** The turns of a complete history before `end`, last date first: for each, three numbers a term and a scale. */
inline std::vector<double> RecordTurns(const PlanView& plan, int end)
{
  std::vector<double> record;
  LaneRotations<0> rotations(plan);
  for (int i = end - 1; i >= 0; --i)
  {
    Turn<0> turn;
    turn.weight = Zero(doubles);
    rotations.AddRegressors(plan.Regressors(i), Present(Zero(doubles)), turn);
    for (int term = 0; term < plan.termCount; ++term)
      record.insert(record.end(), {GetLane(turn.entry[term]), GetLane(turn.keep[term]), GetLane(turn.gain[term])});
    record.push_back(GetLane(Sqrt(turn.weight)));
  }
  return record;
}

template <class Value, int FixedTerms>
class RocSelector
{
public:
  explicit RocSelector(const Tables& tables)
    : m_Tables(tables), m_Plan(tables.plan), m_Sums(m_Plan.history == History::Roc ? m_Plan.observationCount : 0)
  {
  }

  /** Gives the observation at which each lane's stable history begins. */
  void Select(const Batch<Value>& batch, int window, Row<double>& begins)
  {
    const int end = m_Plan.periods[window].begin;
    const bool shared = !m_Tables.sharedTurns.empty() && batch.IsComplete(0, end);
    const Dates dates = batch.DatesIn(0, end);
    for (int part = 0; part < Parts; ++part)
    {
      const auto sum = [&](auto terms) HWY_ATTR
      { return SumResiduals<false, decltype(terms)::value>(batch.Values(), dates, part, nullptr); };
      const Totals totals =
          shared ? SumResiduals<true, FixedTerms>(batch.Values(), dates, part, m_Tables.sharedTurns[window].data())
                 : VisitTerms<FixedTerms>(m_Plan.termCount, sum);
      Put(begins, part, FindCut(dates, part, totals));
    }
  }

private:
  struct Totals
  {
    DoubleVector level, count, sum, squares;
  };

  template <bool Shared, int Terms>
  HWY_NOINLINE Totals SumResiduals(const Row<Value>* values, Dates dates, int part, const double* recorded)
  {
    const int terms = ModelSize<Terms>::Terms(m_Plan);
    const double* design = m_Plan.design;
    Row<double>* sums = m_Sums.data();
    Totals totals{Missing(doubles), Set(doubles, -terms), Zero(doubles), Zero(doubles)};
    for (int d = dates.Count() - 1; d >= 0 && !AllTrue(doubles, Present(totals.level)); --d)
      totals.level = IfThenElse(Present(totals.level), totals.level, Get(values[dates.first[d]], part));

    LaneRotations<Terms> rotations(m_Plan);
    for (int d = dates.Count() - 1; d >= 0; --d)
    {
      const std::ptrdiff_t date = dates.first[d];
      const DoubleVector value = Get(values[date], part);
      const auto present = Present(value);
      Turn<Terms> turn;
      DoubleVector scale;
      if constexpr (Shared)
      {
        for (int term = 0; term < terms; ++term)
        {
          turn.entry[term] = Set(doubles, *recorded++);
          turn.keep[term] = Set(doubles, *recorded++);
          turn.gain[term] = Set(doubles, *recorded++);
        }
        scale = Set(doubles, *recorded++);
      }
      else
      {
        if (AllFalse(doubles, present))
        {
          Put(sums[d], part, value);
          continue;
        }
        rotations.AddRegressors(design + date * terms, present, turn);
        scale = Sqrt(turn.weight);
      }
      const DoubleVector remainder = rotations.AddValue(turn, IfThenElseZero(present, Sub(value, totals.level)));
      totals.count = Add(totals.count, IfThenElseZero(present, Set(doubles, 1)));
      const auto counted = And(present, Gt(totals.count, Zero(doubles)));
      const DoubleVector residual = IfThenElseZero(counted, Mul(remainder, scale));
      totals.sum = Add(totals.sum, residual);
      totals.squares = MulAdd(residual, residual, totals.squares);
      Put(sums[d], part, IfThenElse(counted, totals.sum, Missing(doubles)));
    }
    return totals;
  }

  DoubleVector FindCut(Dates dates, int part, const Totals& totals) const
  {
    const DoubleVector one = Set(doubles, 1);
    const DoubleVector centred = Sub(totals.squares, Div(Mul(totals.sum, totals.sum), totals.count));
    const DoubleVector deviation = Sqrt(Div(centred, Sub(totals.count, one)));
    const auto testable = And(Gt(totals.count, one), Gt(deviation, Mul(Set(doubles, RoundOff), Abs(totals.level))));

    DoubleVector shape = Mul(deviation, Sqrt(totals.count));
    const DoubleVector slope = Div(Add(shape, shape), totals.count);
    const DoubleVector boundary = Set(doubles, m_Plan.rocBoundary);
    const DoubleVector threshold = Set(doubles, m_Plan.rocThreshold);
    DoubleVector begin = Zero(doubles);
    auto significant = Lt(one, one);
    for (int d = dates.Count() - 1; d >= 0; --d)
    {
      const DoubleVector size = Abs(Get(m_Sums[d], part));
      shape = Add(shape, IfThenElseZero(Present(size), slope));
      // The walk goes back in time, so the first crossing is the latest.
      begin = Max(begin, IfThenElseZero(Gt(size, Mul(boundary, shape)), Set(doubles, dates.first[d] + 1)));
      significant = Or(significant, Gt(size, Mul(threshold, shape)));
    }
    return IfThenElseZero(And(testable, significant), begin);
  }

  const Tables& m_Tables;
  const PlanView& m_Plan;
  Rows<double> m_Sums;
};
} // namespace bfast::cpu::HWY_NAMESPACE
