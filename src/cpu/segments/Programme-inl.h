// The vector form of Segmenter::Cut, on the starts that narrowing has left. The lanes are not pixels but those starts:
// their segments all take the same observation next, so gaps leave no lane idle.

namespace bfast::cpu::HWY_NAMESPACE
{
class Programme
{
public:
  Programme(const PlanView& plan, const ValidSeries& valid) : m_Plan(plan), m_Valid(valid) {}

  std::vector<int> Cut(const SegmentRule& rule, const Candidates& candidates)
  {
    m_Shortest = rule.shortest;
    m_Places.assign(1, 0);
    m_Places.insert(m_Places.end(), candidates.starts.begin(), candidates.starts.end());
    m_Places.push_back(m_Valid.count);
    m_Stride = (LastPlace() / PartWidth + 1) * PartWidth;

    // A row for each count of breaks is cheap while they are few, but would make short segments cubic in the dates.
    constexpr int FewBreaks = 64;
    if (candidates.maxBreaks > FewBreaks)
      // Prices know no limit to the count, and BFAST Lite's rules out one segmentation: that of all shortest segments.
      if (std::vector<int> starts = CutByPrices(rule); static_cast<int>(starts.size()) <= rule.maxBreaks)
        return starts;
    Sweep(candidates.maxBreaks + 1, 1, 0);
    std::vector<double> squares;
    for (int breaks = 0; breaks <= candidates.maxBreaks; ++breaks)
      squares.push_back(m_Least[(breaks + 1) * m_Stride + LastPlace()]);
    return TraceBack(rule.ChooseBreakCount(m_Valid, squares) + 1, 1);
  }

private:
  int LastPlace() const { return static_cast<int>(m_Places.size()) - 1; }

  /** The criterion is concave in RSS, so its best segmentation also has the least RSS + price * breaks for some price.
   * A sweep at a price finds one such, and puts a line under the RSS of every other count of breaks. The next price is
   * that of the chord across the count that then looks best (Haynes, Eckley and Fearnhead 2017). */
  std::vector<int> CutByPrices(const SegmentRule& rule)
  {
    Sweep(1, 0, 0);
    std::map<int, std::vector<int>> found{{0, {}}};
    const std::vector<int> most = TraceBack(0, 0);
    found[static_cast<int>(most.size())] = most;
    // Exact for the counts that are found, and else a bound below.
    std::vector<double> squares(most.size() + 1, m_Least[LastPlace()]);
    squares[0] = m_Squares[0];
    for (;;)
    {
      const auto above = found.lower_bound(rule.ChooseBreakCount(m_Valid, squares));
      if (above->first == rule.ChooseBreakCount(m_Valid, squares))
        return above->second;
      const int fewer = std::prev(above)->first;
      const int more = above->first;
      const double price = (squares[fewer] - squares[more]) / (more - fewer);
      Sweep(1, 0, price);
      const std::vector<int> starts = TraceBack(0, 0);
      const int count = static_cast<int>(starts.size());
      // If none lies under the chord, one of its ends beats all between them.
      const bool isNew = fewer < count && count < more;
      for (int breaks = fewer + 1; breaks < more; ++breaks)
        squares[breaks] = isNew ? std::max(squares[breaks], m_Least[LastPlace()] - price * (breaks + 1)) : INFINITY;
      if (isNew)
        found[count] = starts;
    }
  }

  /** Fills in the least cost up to each place, a segment costing its sum of squares and the price. A segment leads from
   * each of so many rows to the one `step` further: with 1, rows count segments; with 0, one row serves any count. */
  void Sweep(int rows, int step, double price)
  {
    m_Least.assign((rows + step) * m_Stride, INFINITY);
    m_Least[0] = 0;
    m_Before.assign(m_Least.size(), 0);
    m_Squares.assign(m_Stride, 0);
    VisitAnyTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { SweepWith<decltype(terms)::value>(rows, step, price); });
  }

  template <int Terms>
  HWY_NOINLINE void SweepWith(int rows, int step, double price)
  {
    std::vector<LaneRotations<Terms>> groups(m_Stride / PartWidth, LaneRotations<Terms>(m_Plan));
    for (int place = 1, longEnough = 0; place <= LastPlace(); ++place)
    {
      for (int position = m_Places[place - 1]; position < m_Places[place]; ++position)
        Extend(position, place, groups.data());
      while (m_Places[longEnough] + m_Shortest <= m_Places[place])
        ++longEnough;
      // Only the series' end is reached with the most segments.
      const int reachable = std::min(m_Places[place] / m_Shortest, place < LastPlace() ? rows - step : rows);
      for (int row = 0; row < reachable; ++row)
        EndSegment(row, longEnough, (row + step) * m_Stride + place, price);
    }
  }

  /** Adds the observation to the segments of the first so many places. */
  template <int Terms>
  HWY_INLINE void Extend(int position, std::ptrdiff_t started, LaneRotations<Terms>* groups)
  {
    const double* regressors = m_Plan.Regressors(m_Valid.observations[position]);
    const double value = m_Valid.values[position];
    double* squares = m_Squares.data();
    for (std::ptrdiff_t place = 0; place < started; place += PartWidth)
      StoreU(AddSquare(groups[place / PartWidth], regressors, value, started - place, LoadU(doubles, squares + place)),
             doubles, squares + place);
  }

  /** Takes the best of the first so many places as the segment's start; of equals, the first. */
  HWY_NOINLINE void EndSegment(int row, std::ptrdiff_t starts, std::ptrdiff_t entry, double price)
  {
    const double* before = &m_Least[row * m_Stride];
    DoubleVector least = Set(doubles, INFINITY);
    DoubleVector best = Zero(doubles);
    DoubleVector places = Iota(doubles, 0);
    for (std::ptrdiff_t place = 0; place < starts; place += PartWidth, places = Add(places, Set(doubles, PartWidth)))
    {
      const DoubleVector total = Add(LoadU(doubles, before + place), LoadU(doubles, &m_Squares[place]));
      const auto isLess = And(Lt(total, least), Lt(places, Set(doubles, static_cast<double>(starts))));
      least = IfThenElse(isLess, total, least);
      best = IfThenElse(isLess, places, best);
    }
    const DoubleVector overall = MinOfLanes(doubles, least);
    m_Least[entry] = GetLane(overall) + price;
    m_Before[entry] = static_cast<int>(GetLane(MinOfLanes(doubles, IfThenElse(Eq(least, overall), best, places))));
  }

  std::vector<int> TraceBack(int row, int step) const
  {
    std::vector<int> starts;
    for (int place = LastPlace(); (place = m_Before[row * m_Stride + place]) > 0; row -= step)
      starts.push_back(m_Places[place]);
    std::reverse(starts.begin(), starts.end());
    return starts;
  }

  const PlanView& m_Plan;
  const ValidSeries& m_Valid;
  int m_Shortest = 0;
  /** Positions: 0, the candidates, and the count. */
  std::vector<int> m_Places;
  /** By place: the sum of squares so far of the segment that starts there. */
  std::vector<double> m_Squares;
  /** By row and place: the least cost, and the place at which its last segment starts. */
  std::ptrdiff_t m_Stride = 0;
  std::vector<double> m_Least;
  std::vector<int> m_Before;
};
} // namespace bfast::cpu::HWY_NAMESPACE
