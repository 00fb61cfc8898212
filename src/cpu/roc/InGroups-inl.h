// Recorded turns are exact to double precision, however bad the condition, and the values take them in single. Scaled
// by the roots of its pivot and its weight, each is a plane rotation, which is off by at most three roundings of the
// pair that it turns. A value passes at most n + p of them for n rows and p terms, and two more roundings. So the
// residuals as a whole are off by at most 3 (n + p + 2) roundings of the values' norm (Gentleman 1975), and their sums,
// in the units of the statistic, by that over the deviation.

namespace bfast::cpu::HWY_NAMESPACE
{
/** This is RocWalk for pixels that share their dates, on turns that are recorded once for each group of them. */
class RocInGroups
{
public:
  RocInGroups(const PlanView& plan, int mostDates)
    : m_Statistic(mostDates), m_Plan(plan), m_Turns(plan), m_Lanes(mostDates + DatesPerWord)
  {
    for (std::vector<int>& dates : m_Dates)
      dates.resize(mostDates);
  }

  /** Takes the dates before `end` of up to PartWidth groups. */
  void Record(const DateGroups::Group* const* groups, int count, int end)
  {
    std::fill_n(m_Lanes.begin(), end, 0);
    int most = 0;
    for (int group = 0; group < count; ++group)
    {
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
    VisitTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { RecordWith<decltype(terms)::value>(rows, most); });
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

  const SingleStatistic& Statistic() const { return m_Statistic; }

private:
  template <int Terms>
  HWY_NOINLINE void RecordWith(int rows, int most)
  {
    m_Turns.Record<Terms>(
        rows, most, [&](int row) { return m_OfAny[row]; }, [&](int row) { return m_Lanes[m_OfAny[row]]; });
  }

  template <int Terms, class Value>
  HWY_NOINLINE void SelectWith(int group, const Value* const (&members)[Width], Row<float>& begins)
  {
    const int terms = ModelSize<Terms>::Terms(m_Plan);
    const int count = m_Counts[group];
    const Dates dates{m_Dates[group].data(), m_Dates[group].data() + count};
    const auto gather = [&, last = dates.last](int row)
    {
      Row<Value> gathered;
      for (int lane = 0; lane < Width; ++lane)
        gathered[lane] = members[lane][last[-1 - row] * Width];
      return gathered;
    };
    RocTotals<Floats> totals;
    totals.level = Narrow(gather(0));
    totals.count = totals.sum = totals.squares = Zero(floats);
    FloatVector ofValues = Zero(floats);
    const auto valueAt = [&](int row) HWY_ATTR
    {
      const FloatVector value = Less(gather(row), totals.level);
      ofValues = MulAdd(value, value, ofValues);
      return value;
    };
    RocStep<float>* step = m_Statistic.steps.data() + count;
    const auto note = [&](int row, FloatVector remainder, float /*weight*/, float root) HWY_ATTR
    {
      if (row >= terms)
      {
        totals.count = Add(totals.count, Set(floats, 1));
        totals.Note(Mul(remainder, Set(floats, root)));
      }
      Put((--step)->sum, totals.sum);
      Put(step->count, totals.count);
    };
    m_Turns.Replay<Terms>(group, count, valueAt, note);

    // An error in the deviation counts as many times as the boundary is high. Summing the residuals and their squares
    // adds roundings too, and what underflows in the first rows is less than the last term of `error`.
    const float rounding = 0x1p-24F, residuals = static_cast<float>(count - terms);
    const float highest = 3 * static_cast<float>(m_Plan.rocThreshold);
    const float ofNorm =
        3 * static_cast<float>(count + terms + 2) * rounding * (1 + highest / std::sqrt(residuals - 1));
    const FloatVector error = MulAdd(Sqrt(ofValues), Set(floats, ofNorm), Set(floats, 1e-14F));
    m_Statistic.totals = totals;
    m_Statistic.margin = Add(Div(error, totals.Deviation()), Set(floats, 8 * highest * (residuals + 2) * rounding));
    Put(begins, m_Statistic.FindSureCuts(m_Plan, dates));
  }

  SingleStatistic m_Statistic;
  const PlanView& m_Plan;
  RecordedTurns<float> m_Turns;
  /** Each group has so many dates. */
  std::vector<int> m_Dates[PartWidth];
  int m_Counts[PartWidth] = {};
  /** These are the groups that have each date, and the dates that any has, latest first. */
  std::vector<LaneBits> m_Lanes;
  std::vector<int> m_OfAny;
};
} // namespace bfast::cpu::HWY_NAMESPACE
