namespace bfast::cpu::HWY_NAMESPACE
{
HWY_INLINE void NoteRow(RocTotals<Doubles>& totals, Mask<Doubles> present, DoubleVector residual, RocStep<double>& step,
                        int part)
{
  totals.count = AddIf(present, totals.count, Set(doubles, 1));
  totals.Note(IfThenElseZero(And(present, Gt(totals.count, Zero(doubles))), residual));
  Put(step.sum, part, totals.sum);
  Put(step.count, part, Max(totals.count, Zero(doubles)));
}

/** This is ROC's walk back through a batch's history, in doubles. It defines the result, which shortcuts keep. */
template <class Value, int FixedTerms>
struct RocWalk
{
  /** `room` has a step for each date. */
  HWY_INLINE RocWalk(const PlanView& givenPlan, const Row<Value>* givenValues, Dates history, RocStep<double>* room)
    : plan(givenPlan), values(givenValues), dates(history), steps(room)
  {
    for (int part = 0; part < Parts; ++part)
    {
      DoubleVector level = Missing(doubles);
      for (int d = dates.Count() - 1; d >= 0 && !AllTrue(doubles, Present(level)); --d)
        level = IfThenElse(Present(level), level, ValueAt(d, part));
      totals[part].level = level;
      totals[part].count = Set(doubles, -plan.termCount);
      totals[part].sum = totals[part].squares = Zero(doubles);
      rotations[part].Start(plan);
    }
  }

  HWY_INLINE DoubleVector ValueAt(int position, int part) const { return Get(values[dates.first[position]], part); }

  /** Adds the date at that position, which comes before all that the part has. */
  HWY_NOINLINE void Step(int position, int part)
  {
    const DoubleVector value = Sub(ValueAt(position, part), totals[part].level);
    const auto present = Present(value);
    if (AllFalse(doubles, present))
      return NoteRow(totals[part], present, Zero(doubles), steps[position], part);
    Turn<FixedTerms> turn;
    const DoubleVector remainder = rotations[part].AddRow(plan.Regressors(dates.first[position]), value, present, turn);
    NoteRow(totals[part], present, Mul(remainder, Sqrt(turn.weight)), steps[position], part);
  }

  /** Adds the first `left` dates, and gives the observation at which each lane's stable history begins. */
  HWY_NOINLINE DoubleVector Finish(int left, int part)
  {
    while (left > 0)
      Step(--left, part);
    return FindExactCuts(plan, dates, totals[part], steps, part);
  }

  LaneRotations<FixedTerms> rotations[Parts];
  RocTotals<Doubles> totals[Parts];
  const PlanView& plan;
  const Row<Value>* values;
  Dates dates;
  RocStep<double>* steps;
};
} // namespace bfast::cpu::HWY_NAMESPACE
