// Recorded turns are exact to double precision, however bad the condition, and the values take them in single. Scaled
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
  RocInGroups(const PlanView& plan, int mostDates) : m_Plan(plan), m_Steps(mostDates), m_Turns(plan), m_Lanes(mostDates)
  {
  }

  /** Takes the dates before `end` of up to PartWidth groups. */
  void Record(const DateGroups::Group* const* groups, int count, int end)
  {
    const auto isRecorded = [&](const DateGroups::Group* group)
    {
      bool same = end == m_RecordedEnd;
      for (int word = 0; word * DatesPerWord < end && same; ++word)
        same = group->dates[word] == m_Recorded[word];
      return same;
    };
    // Where all pixels have the same dates, so had those before them.
    if (count == 1 && isRecorded(groups[0]))
      return;
    m_RecordedEnd = end;
    m_Recorded.clear();
    for (int word = 0; word * DatesPerWord < end; ++word)
      m_Recorded.push_back(groups[0]->dates[word]);

    std::fill_n(m_Lanes.begin(), end, 0);
    int most = 0;
    for (int group = 0; group < count; ++group)
    {
      m_Dates[group].resize(end);
      int* date = m_Dates[group].data();
      for (int word = 0; word * DatesPerWord < end; ++word)
        for (std::uint32_t bits = groups[group]->dates[word] & BitsBefore(word, end); bits != 0; bits &= bits - 1)
          m_Lanes[*date++ = word * DatesPerWord + __builtin_ctz(bits)] |= 1U << group;
      m_Counts[group] = static_cast<int>(date - m_Dates[group].data());
      most = std::max(most, m_Counts[group]);
    }
    m_OfAny.resize(end);
    int rows = 0;
    for (int date = end - 1; date >= 0; --date)
    {
      m_OfAny[rows] = date;
      rows += m_Lanes[date] != 0 ? 1 : 0;
    }
    VisitTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { RecordWith<decltype(terms)::value>(rows, count, most); });
  }

  /** Takes members of a recorded group by their first values, which the others follow at the distance of a row. Gives
   * the observation at which the stable history of each begins, or NaN where that is in doubt. */
  template <class Value>
  void Select(int group, const Value* const (&members)[Width], Row<float>& begins)
  {
    Put(begins, Zero(floats));
    if (m_Counts[group] >= m_Plan.termCount + 2)
      VisitTerms(m_Plan.termCount,
                 [&](auto terms) HWY_ATTR { SelectWith<decltype(terms)::value>(group, members, begins); });
  }

  /** Returns the statistic of the last members, in single precision. */
  const SingleStatistic& Statistic() const { return m_Statistic; }

private:
  using Tag = ScalableTag<Real>;
  static constexpr Tag tag{};
  static constexpr bool IsSingle = std::is_same_v<Real, float>;

  template <int Terms>
  HWY_NOINLINE void RecordWith(int rows, int groups, int most)
  {
    m_Turns.template Record<Terms>(
        rows, groups, most, [&](int row) { return m_OfAny[row]; }, [&](int row) { return m_Lanes[m_OfAny[row]]; });
  }

  template <int Terms, class Value>
  HWY_NOINLINE void SelectWith(int group, const Value* const (&members)[Width], Row<float>& begins)
  {
    const Dates dates{m_Dates[group].data(), m_Dates[group].data() + m_Counts[group]};
    RocTotals<Tag> totals;
    if constexpr (IsSingle)
    {
      const FloatVector ofValues = Walk<Terms>(group, dates, members, totals);
      m_Statistic = {totals, MarginOf(totals, ofValues, dates.Count()), m_Steps.data()};
      Put(begins, m_Statistic.FindSureCuts(m_Plan, dates));
    }
    else
      Put(begins, NarrowEach(
                      [&](int part) HWY_ATTR
                      {
                        Walk<Terms>(group, dates, members + part * PartWidth, totals);
                        return FindExactCuts(m_Plan, dates, totals, m_Steps.data(), 0);
                      }));
  }

  /** Walks a vector of members through the dates. Returns the squares of their values less the level. */
  template <int Terms, class Value>
  HWY_NOINLINE Vec<Tag> Walk(int group, Dates dates, const Value* const* members, RocTotals<Tag>& result)
  {
    constexpr int Side = HWY_LANES(Real);
    const int terms = ModelSize<Terms>::Terms(m_Plan);
    const bool areSideBySide =
        std::adjacent_find(members, members + Side,
                           [](const Value* one, const Value* next) { return one + 1 != next; }) == members + Side;
    const auto less = [&](int row, Vec<Tag> level) HWY_ATTR
    {
      const std::ptrdiff_t offset = dates.last[-1 - row] * Width;
      Row<Value> gathered;
      if (areSideBySide)
        std::memcpy(gathered.lanes, members[0] + offset, Side * sizeof(Value));
      else
        for (int lane = 0; lane < Side; ++lane)
          gathered[lane] = members[lane][offset];
      return Less(tag, gathered, 0, level);
    };
    RocTotals<Tag> totals;
    totals.level = less(0, Zero(tag));
    totals.count = totals.sum = totals.squares = Zero(tag);
    Vec<Tag> ofValues = Zero(tag);
    const auto valueAt = [&](int row) HWY_ATTR
    {
      const Vec<Tag> value = less(row, totals.level);
      ofValues = MulAdd(value, value, ofValues);
      return value;
    };
    RocStep<Real>* step = m_Steps.data() + dates.Count();
    const auto note = [&](int row, Vec<Tag> remainder, Real /*weight*/, Real root) HWY_ATTR
    {
      if (row >= terms)
      {
        totals.count = Add(totals.count, Set(tag, 1));
        totals.Note(Mul(remainder, Set(tag, root)));
      }
      Store(totals.sum, tag, (--step)->sum.lanes);
      Store(totals.count, tag, step->count.lanes);
    };
    m_Turns.template Replay<Terms>(group, dates.Count(), valueAt, note);
    result = totals;
    return ofValues;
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
  std::vector<RocStep<Real>> m_Steps;
  RecordedTurns<Real> m_Turns;
  /** Each group has so many dates. */
  std::vector<int> m_Dates[PartWidth];
  int m_Counts[PartWidth] = {};
  /** These are the groups that have each date, and the dates that any has, latest first. */
  std::vector<LaneBits> m_Lanes;
  std::vector<int> m_OfAny;
  /** These are the words of the first recorded group. */
  std::vector<std::uint32_t> m_Recorded;
  int m_RecordedEnd = -1;
};
} // namespace bfast::cpu::HWY_NAMESPACE
