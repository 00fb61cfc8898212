// The turns are worked out in double precision, as RocWalk does, and only the values take them in single. Scaled
// by the roots of its pivot and its weight, each is a plane rotation, which is off by at most three roundings of the
// pair that it turns. A value passes at most n + p of them for n rows and p terms, and two more roundings. So the
// residuals as a whole are off by at most 3 (n + p + 2) roundings of the values' norm, and their sums, in the units of
// the statistic, by that over the deviation.

namespace bfast::cpu::HWY_NAMESPACE
{
/** This is RocWalk for pixels that share their dates, on turns that are recorded once for each group of them.
 * Replayed in double precision, they give RocWalk's numbers to the bit and need no margin. */
template <class Real>
class RocInGroups
{
public:
  using Turns = typename KnownTurns<Real>::Entry;

  RocInGroups(const PlanView& plan, int mostDates)
    : known(plan, mostDates), m_Plan(plan), m_Values(mostDates), m_Steps(mostDates)
  {
  }

  /** Takes members of a group by their first values, which the others follow at the distance of a row. Gives the
   * observation at which the stable history of each begins, or NaN where that is in doubt. */
  template <class Value>
  void Select(const Turns& group, const Value* const (&members)[Width], Row<float>& begins)
  {
    const Dates dates{group.dates.data(), group.dates.data() + group.dates.size()};
    Put(begins, Zero(floats));
    if (dates.Count() < m_Plan.termCount + 2)
      return;
    RocTotals<Tag> totals[Vectors];
    [[maybe_unused]] const Vec<Tag> ofValues = Gather(dates, members, totals);
    VisitTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { Walk<terms>(group, totals); });
    if constexpr (std::is_same_v<Real, float>)
    {
      m_Statistic = {totals[0], MarginOf(totals[0], ofValues, dates.Count()), m_Steps.data()};
      Put(begins, m_Statistic.FindSureCuts(m_Plan, dates));
    }
    else
      Put(begins, NarrowEach([&](int part) HWY_ATTR
                             { return FindExactCuts(m_Plan, dates, totals[part], m_Steps.data(), part); }));
  }

  /** Returns the statistic of the last members, in single precision. */
  const SingleStatistic& Statistic() const { return m_Statistic; }

  /** Select takes the groups that are recorded here. */
  KnownTurns<Real> known;

private:
  using Tag = ScalableTag<Real>;
  static constexpr Tag tag{};
  static constexpr int Vectors = RecordedTurns<Real>::Vectors;

  /** Gives the members' levels, and keeps their values less those. Returns the squares of the first vector of them. */
  template <class Value>
  HWY_NOINLINE Vec<Tag> Gather(Dates dates, const Value* const (&members)[Width], RocTotals<Tag>* totals)
  {
    const auto isApart = [](const Value* one, const Value* next) { return one + 1 != next; };
    const bool areSideBySide = std::adjacent_find(members, members + Width, isApart) == members + Width;
    std::array<const Value*, Width> firsts;
    std::copy_n(members, Width, firsts.begin());
    const auto rowAt = [&](std::ptrdiff_t date) HWY_ATTR
    {
      Row<Value> row;
      if (areSideBySide)
        std::memcpy(row.lanes, firsts[0] + date * Width, sizeof(row));
      else
        for (int lane = 0; lane < Width; ++lane)
          row[lane] = firsts[lane][date * Width];
      return row;
    };
    Vec<Tag> levels[Vectors], squares = Zero(tag);
    for (int i = 0; i < Vectors; ++i)
      totals[i].level = levels[i] = LanesOf(tag, rowAt(dates.last[-1]), i * HWY_LANES(Real));
    Row<Real>* values = m_Values.data();
    for (const int* date = dates.last; date != dates.first; ++values)
    {
      const Row<Value> row = rowAt(*--date);
      for (int i = 0; i < Vectors; ++i)
      {
        const Vec<Tag> value = Less(tag, row, i * HWY_LANES(Real), levels[i]);
        Store(value, tag, &(*values)[i * HWY_LANES(Real)]);
        squares = i == 0 ? Add(squares, Mul(value, value)) : squares;
      }
    }
    return squares;
  }

  /** Walks the gathered values through the group's turns. */
  template <int Terms>
  HWY_NOINLINE void Walk(const Turns& group, RocTotals<Tag>* results)
  {
    const auto rows = static_cast<int>(group.dates.size());
    RocTotals<Tag> totals[Vectors];
    for (int i = 0; i < Vectors; ++i)
    {
      totals[i].level = results[i].level;
      totals[i].count = totals[i].sum = totals[i].squares = Zero(tag);
    }
    RocStep<Real>* step = m_Steps.data() + rows;
    const RocStep<Real>* firstResidual = step - m_Plan.termCount;
    const auto note = [&](const Vec<Tag>* remainders, Real /*weight*/, Real root) HWY_ATTR
    {
      --step;
      for (int i = 0; i < Vectors; ++i)
      {
        if (step < firstResidual)
        {
          totals[i].count = Add(totals[i].count, Set(tag, 1));
          totals[i].Note(Mul(remainders[i], Set(tag, root)));
        }
        Store(totals[i].sum, tag, &step->sum[i * HWY_LANES(Real)]);
        Store(totals[i].count, tag, &step->count[i * HWY_LANES(Real)]);
      }
    };
    group.turns->template Replay<Terms>(group.lane, rows, m_Values.data(), m_Values.data(), note);
    for (int i = 0; i < Vectors; ++i)
      results[i] = totals[i];
  }

  /** An error in the deviation counts as many times as the boundary is high. Summing the residuals and their squares
   * adds roundings too, and what underflows in the first rows is less than the last term of `error`. */
  HWY_INLINE FloatVector MarginOf(const RocTotals<Floats>& totals, FloatVector ofValues, int rows) const
  {
    const float rounding = 0x1p-24F, residuals = static_cast<float>(rows - m_Plan.termCount);
    const float highest = 3 * static_cast<float>(m_Plan.rocThreshold);
    const float ofNorm =
        3 * static_cast<float>(rows + m_Plan.termCount + 2) * rounding * (1 + highest / std::sqrt(residuals - 1));
    const FloatVector error = MulAdd(Sqrt(ofValues), Set(floats, ofNorm), Set(floats, 1e-14F));
    return Add(Div(error, totals.Deviation()), Set(floats, 8 * highest * (residuals + 2) * rounding));
  }

  SingleStatistic m_Statistic;
  const PlanView& m_Plan;
  /** These are the members' values less their level, latest first. */
  Rows<Real> m_Values;
  std::vector<RocStep<Real>> m_Steps;
};
} // namespace bfast::cpu::HWY_NAMESPACE
