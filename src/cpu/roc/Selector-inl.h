// This is the vector form of core/pixel/Roc.h. A walk starts on turns that it shares with the batch before, goes on in
// double precision until it is well enough conditioned, and ends in single precision. Cuts in doubt are redone from
// there.

namespace bfast::cpu::HWY_NAMESPACE
{
template <class Value, int FixedTerms>
class RocSelector
{
public:
  explicit RocSelector(const Tables& tables)
    : m_Plan(tables.plan), m_Steps(m_Plan.history == History::Roc ? m_Plan.observationCount : 0),
      m_Shared(m_Plan.history == History::Roc ? m_Plan.periodCount : 0),
      m_InSingle(tables, static_cast<int>(m_Steps.size()))
  {
  }

  /** Gives the observation at which each lane's stable history begins. */
  void Select(const Batch<Value>& batch, int window, Row<double>& begins)
  {
    VisitTerms<FixedTerms>(m_Plan.termCount,
                           [&](auto terms) HWY_ATTR { SelectWith<decltype(terms)::value>(batch, window, begins); });
  }

private:
  template <int Terms>
  HWY_NOINLINE void SelectWith(const Batch<Value>& batch, int window, Row<double>& begins)
  {
    // Fewer would not pay for the change of precision.
    constexpr int FewestDates = 4;
    RocWalk<Value, Terms> walk(m_Plan, batch.Values(), batch.DatesIn(0, m_Plan.periods[window].begin), m_Steps.data());
    int left = m_Shared[window].Advance(batch, walk);
    const bool hopes = Parts > 1 && m_Pause == 0;
    for (; left > 0 && !(hopes && left >= FewestDates && SingleWalk::CanTakeOver(walk)); --left)
      for (int part = 0; part < Parts; ++part)
        walk.Step(left - 1, part);

    FloatVector cuts = Missing(floats);
    if (left > 0)
    {
      m_InSingle.Continue(walk, left);
      cuts = m_InSingle.FindSureCuts(walk.dates);
    }
    int partsInDoubt = 0;
    for (int part = 0; part < Parts; ++part)
    {
      const bool sure = AllTrue(doubles, Present(Widen(cuts, part)));
      Put(begins, part, sure ? Widen(cuts, part) : walk.Finish(left, part));
      partsInDoubt += sure ? 0 : 1;
    }
    Learn(left > 0, partsInDoubt == Parts);
  }

  /** Where single precision keeps being in vain, as in very long histories, it is tried ever less often. */
  void Learn(bool tried, bool inVain)
  {
    constexpr int MostCounted = 16;
    if (tried)
      m_VainTries = inVain ? std::min(MostCounted, m_VainTries + 1) : 0;
    m_Pause = tried ? (m_VainTries > 1 ? 2 * m_VainTries : 0) : std::max(0, m_Pause - 1);
  }

  const PlanView& m_Plan;
  std::vector<RocStep<double>> m_Steps;
  std::vector<SharedTurns> m_Shared;
  SingleWalk m_InSingle;
  int m_VainTries = 0;
  /** Single precision is not tried for so many more batches. */
  int m_Pause = 0;
};
} // namespace bfast::cpu::HWY_NAMESPACE
