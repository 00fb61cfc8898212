namespace bfast::cpu::HWY_NAMESPACE
{
/** This is the vector form of core/pixel/Roc.h for lanes that each have dates of their own. A walk starts in double
 * precision, and ends in single once it is well enough conditioned. Cuts in doubt are redone from there. */
class RocAlone
{
public:
  RocAlone(const Tables& tables, int mostDates) : m_InSingle(tables, mostDates), m_Plan(tables.plan), m_Steps(mostDates)
  {
  }

  /** Gives the observation at which each lane's stable history begins. */
  template <class Value>
  void Select(const Row<Value>* values, Dates dates, Row<float>& begins)
  {
    VisitTerms(m_Plan.termCount,
               [&](auto terms) HWY_ATTR { SelectWith<decltype(terms)::value>(values, dates, begins); });
  }

private:
  template <int Terms, class Value>
  HWY_NOINLINE void SelectWith(const Row<Value>* values, Dates dates, Row<float>& begins)
  {
    // Fewer would not pay for the change of precision.
    constexpr int FewestDates = 4;
    RocWalk<Value, Terms> walk(m_Plan, values, dates, m_Steps.data());
    int left = dates.Count();
    const bool hopes = Parts > 1 && m_BackOff.StartRound();
    for (; left > 0 && !(hopes && left >= FewestDates && SingleWalk::CanTakeOver(walk)); --left)
      for (int part = 0; part < Parts; ++part)
        walk.Step(left - 1, part);

    FloatVector cuts = Missing(floats);
    if (left > 0)
    {
      m_InSingle.Continue(walk, left);
      cuts = m_InSingle.Statistic().FindSureCuts(m_Plan, walk.dates);
    }
    int partsInDoubt = 0;
    Put(begins, NarrowEach(
                    [&](int part) HWY_ATTR
                    {
                      const bool sure = AllTrue(doubles, Present(Widen(cuts, part)));
                      partsInDoubt += sure ? 0 : 1;
                      return sure ? Widen(cuts, part) : walk.Finish(left, part);
                    }));
    if (left > 0)
      m_BackOff.Learn(partsInDoubt < Parts);
  }

  SingleWalk m_InSingle;
  const PlanView& m_Plan;
  std::vector<RocStep<double>> m_Steps;
  /** Single precision may keep being in vain, as in very long histories. */
  BackOff m_BackOff{2};
};
} // namespace bfast::cpu::HWY_NAMESPACE
