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
    : m_Tables(tables), m_Plan(tables.plan), m_Sums(m_Plan.history == History::Roc ? m_Plan.observationCount : 0),
      m_Positions(m_Sums.size()), m_InSingle(tables, static_cast<int>(m_Sums.size()))
  {
  }

  /** Gives the observation at which each lane's stable history begins. */
  void Select(const Batch<Value>& batch, int window, Row<double>& begins)
  {
    const int end = m_Plan.periods[window].begin;
    m_Values = batch.Values();
    m_Dates = batch.DatesIn(0, end);
    for (int part = 0; part < Parts; ++part)
      StartTotals(part);
    if (m_Tables.sharedTurns.empty() || !batch.IsComplete(0, end))
      return VisitTerms<FixedTerms>(m_Plan.termCount,
                                    [&](auto terms) HWY_ATTR { SelectWithGaps<decltype(terms)::value>(begins); });
    for (int part = 0; part < Parts; ++part)
    {
      WalkAsRecorded(part, m_Tables.sharedTurns[window].data());
      Put(begins, part, FindCut(part));
    }
  }

private:
  void StartTotals(int part)
  {
    RocTotals<Doubles>& totals = m_Totals[part];
    totals.level = Missing(doubles);
    for (int d = m_Dates.Count() - 1; d >= 0 && !AllTrue(doubles, Present(totals.level)); --d)
      totals.level = IfThenElse(Present(totals.level), totals.level, Get(m_Values[m_Dates.first[d]], part));
    totals.count = Set(doubles, -m_Plan.termCount);
    totals.sum = totals.squares = Zero(doubles);
  }

  template <int Terms>
  HWY_NOINLINE void SelectWithGaps(Row<double>& begins)
  {
    LaneRotations<Terms> rotations[Parts];
    for (LaneRotations<Terms>& ofPart : rotations)
      ofPart.Start(m_Plan);
    int left = m_Dates.Count();
    const bool tries = Parts > 1 && m_Pause == 0 && WalkUntilSettled(left, rotations);
    const FloatVector cuts =
        tries ? m_InSingle.Finish(m_Values, m_Dates, left, rotations, m_Totals, m_Sums.data()) : Missing(floats);
    int partsInDoubt = 0;
    for (int part = 0; part < Parts; ++part)
      if (AllTrue(doubles, Present(Widen(cuts, part))))
        Put(begins, part, Widen(cuts, part));
      else
      {
        Walk(part, left, 0, rotations[part]);
        Put(begins, part, FindCut(part));
        ++partsInDoubt;
      }
    // Where tries keep being in vain, as in very long histories, they are made ever less often.
    constexpr int MostCounted = 16;
    if (tries)
      m_VainTries = partsInDoubt == Parts ? std::min(MostCounted, m_VainTries + 1) : 0;
    m_Pause = tries ? (m_VainTries > 1 ? 2 * m_VainTries : 0) : std::max(0, m_Pause - 1);
  }

  /** Lowers `left` by the dates that it adds. False if too few would remain for single precision to pay. */
  template <int Terms>
  HWY_INLINE bool WalkUntilSettled(int& left, LaneRotations<Terms> (&rotations)[Parts])
  {
    constexpr int FewestDates = 8;
    for (int count = 3 * m_Plan.termCount; left - count >= FewestDates;
         count = std::max(FewestDates, (m_Dates.Count() - left) / 4))
    {
      for (int part = 0; part < Parts; ++part)
        Walk(part, left, left - count, rotations[part]);
      left -= count;
      if (m_InSingle.CanTakeOver(rotations, m_Totals))
        return true;
    }
    return false;
  }

  /** Adds the dates from the position before `from` back to `to`. */
  template <int Terms>
  HWY_NOINLINE void Walk(int part, int from, int to, LaneRotations<Terms>& state)
  {
    const std::ptrdiff_t terms = ModelSize<Terms>::Terms(m_Plan);
    const double* design = m_Plan.design;
    const Row<Value>* values = m_Values;
    const int* dates = m_Dates.first;
    Row<double>* sums = m_Sums.data();
    // Listing the dates that the part has a value on keeps an unpredictable branch out of the long loop.
    int* positions = m_Positions.data();
    int count = 0;
    for (int d = from - 1; d >= to; --d)
    {
      Put(sums[d], part, Missing(doubles));
      positions[count] = d;
      count += AllFalse(doubles, Present(Get(values[dates[d]], part))) ? 0 : 1;
    }

    // Copies, which can stay in registers.
    RocTotals<Doubles> totals = m_Totals[part];
    LaneRotations<Terms> rotations = state;
    for (int i = 0; i < count; ++i)
    {
      const int date = dates[positions[i]];
      const DoubleVector value = Get(values[date], part);
      const auto present = Present(value);
      Turn<Terms> turn;
      rotations.AddRegressors(design + date * terms, present, turn);
      const DoubleVector remainder = rotations.AddValue(turn, IfThenElseZero(present, Sub(value, totals.level)));
      Put(sums[positions[i]], part, totals.Note(present, Mul(remainder, Sqrt(turn.weight))));
    }
    m_Totals[part] = totals;
    state = rotations;
  }

  HWY_NOINLINE void WalkAsRecorded(int part, const double* recorded)
  {
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    const Row<Value>* values = m_Values;
    Row<double>* sums = m_Sums.data();
    RocTotals<Doubles> totals = m_Totals[part];
    LaneRotations<FixedTerms> rotations(m_Plan);
    for (int date = m_Dates.Count() - 1; date >= 0; --date)
    {
      Turn<FixedTerms> turn;
      for (int term = 0; term < terms; ++term)
      {
        turn.entry[term] = Set(doubles, *recorded++);
        turn.keep[term] = Set(doubles, *recorded++);
        turn.gain[term] = Set(doubles, *recorded++);
      }
      const DoubleVector remainder = rotations.AddValue(turn, Sub(Get(values[date], part), totals.level));
      Put(sums[date], part, totals.Note(Present(totals.level), Mul(remainder, Set(doubles, *recorded++))));
    }
    m_Totals[part] = totals;
  }

  HWY_NOINLINE DoubleVector FindCut(int part) const
  {
    const RocTotals<Doubles>& totals = m_Totals[part];
    DoubleVector begins[1];
    const Row<double>* sums = m_Sums.data();
    FindCuts(
        m_Plan, m_Dates, totals, [&](int d) HWY_ATTR { return Get(sums[d], part); }, {Zero(doubles)}, begins);
    const auto varies = Gt(totals.Deviation(), Mul(Set(doubles, RoundOff), Abs(totals.level)));
    return IfThenElseZero(And(Gt(totals.count, Set(doubles, 1)), varies), begins[0]);
  }

  RocTotals<Doubles> m_Totals[Parts];
  const Tables& m_Tables;
  const PlanView& m_Plan;
  const Row<Value>* m_Values = nullptr;
  Dates m_Dates{};
  /** The running sums, by position among the dates. */
  Rows<double> m_Sums;
  std::vector<int> m_Positions;
  RocInSingle<Value> m_InSingle;
  int m_VainTries = 0;
  /** For how many more batches single precision is not tried. */
  int m_Pause = 0;
};
} // namespace bfast::cpu::HWY_NAMESPACE
