namespace bfast::cpu::HWY_NAMESPACE
{
/** This is RocWalk for pixels that share their dates, on turns that are recorded once for each group of them. */
class RocInGroups
{
public:
  RocInGroups(const PlanView& plan, int mostDates)
    : m_Plan(plan), m_Turns(plan), m_Steps(mostDates), m_Lanes(mostDates + DatesPerWord)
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
   * the observation at which the stable history of each begins. */
  template <class Value>
  void Select(int group, const Value* const (&members)[PartWidth], Row<double>& begins)
  {
    Put(begins, 0, Zero(doubles));
    if (m_Counts[group] >= m_Plan.termCount + 2)
      VisitTerms(m_Plan.termCount,
                 [&](auto terms) HWY_ATTR { SelectWith<decltype(terms)::value>(group, members, begins); });
  }

private:
  template <int Terms>
  HWY_NOINLINE void RecordWith(int rows, int most)
  {
    m_Turns.Record<Terms>(
        rows, most, [&](int row) { return m_OfAny[row]; }, [&](int row) { return m_Lanes[m_OfAny[row]]; });
  }

  template <int Terms, class Value>
  HWY_NOINLINE void SelectWith(int group, const Value* const (&members)[PartWidth], Row<double>& begins)
  {
    const int terms = ModelSize<Terms>::Terms(m_Plan);
    const int count = m_Counts[group];
    const Dates dates{m_Dates[group].data(), m_Dates[group].data() + count};
    const auto valueAt = [&, last = dates.last](int row) HWY_ATTR
    {
      Row<Value> gathered;
      for (int lane = 0; lane < PartWidth; ++lane)
        gathered[lane] = members[lane][last[-1 - row] * Width];
      return Get(gathered, 0);
    };
    RocTotals<Doubles> totals;
    totals.level = valueAt(0);
    totals.count = totals.sum = totals.squares = Zero(doubles);
    RocStep<double>* step = m_Steps.data() + count;
    const auto note = [&](int row, DoubleVector remainder, double /*weight*/, double root) HWY_ATTR
    {
      if (row >= terms)
      {
        totals.count = Add(totals.count, Set(doubles, 1));
        totals.Note(Mul(remainder, Set(doubles, root)));
      }
      Put((--step)->sum, 0, totals.sum);
      Put(step->count, 0, totals.count);
    };
    m_Turns.Replay<Terms>(
        group, count, [&](int row) HWY_ATTR { return Sub(valueAt(row), totals.level); }, note);
    Put(begins, 0, FindExactCuts(m_Plan, dates, totals, m_Steps.data(), 0));
  }

  const PlanView& m_Plan;
  RecordedTurns m_Turns;
  std::vector<RocStep<double>> m_Steps;
  /** Each group has so many dates. */
  std::vector<int> m_Dates[PartWidth];
  int m_Counts[PartWidth] = {};
  /** These are the groups that have each date, and the dates that any has, latest first. */
  std::vector<LaneBits> m_Lanes;
  std::vector<int> m_OfAny;
};
} // namespace bfast::cpu::HWY_NAMESPACE
