// This is the vector form of Segmenter::Cut, on the starts that narrowing has left. The lanes are not pixels but those
// starts: their segments all take the same observation next, so gaps leave no lane idle.

namespace bfast::cpu::HWY_NAMESPACE
{
class Programme
{
public:
  /** A row for each count of breaks is cheap up to so many, but would make short segments cubic in the dates. */
  static constexpr int FewBreaks = 64;

  Programme(const PlanView& plan, const ValidSeries& valid) : m_Plan(plan), m_Valid(valid) {}

  std::vector<int> Cut(const SegmentRule& rule, const Candidates& candidates)
  {
    m_Shortest = rule.shortest;
    m_Places.assign(1, 0);
    m_Places.insert(m_Places.end(), candidates.starts.begin(), candidates.starts.end());
    m_Places.push_back(m_Valid.count);
    m_Stride = (LastPlace() / PartWidth + 1) * PartWidth;

    return candidates.maxBreaks > FewBreaks ? CutByPrices(rule) : CutByCounts(rule, candidates.maxBreaks);
  }

private:
  /** The least cost up to a place, and the place at which its last segment starts. */
  struct Ending
  {
    double cost;
    int start;
  };

  template <int... Terms>
  using Groups = std::tuple<std::vector<LaneRotations<Terms>>...>;

  int LastPlace() const { return static_cast<int>(m_Places.size()) - 1; }

  /** Row k is of the segmentations with k segments. */
  std::vector<int> CutByCounts(const SegmentRule& rule, int maxBreaks)
  {
    ClearRows(maxBreaks + 2);
    Sweep(
        [&](int place, int starts)
        {
          for (int row = 0; row < std::min(m_Places[place] / m_Shortest, maxBreaks + 1); ++row)
            Enter(row + 1, place, BestEnding(row, starts));
        });
    std::vector<double> squares;
    for (int breaks = 0; breaks <= maxBreaks; ++breaks)
      squares.push_back(Cost(breaks + 1, LastPlace()));
    return TraceBack(rule.ChooseBreakCount(m_Valid, squares) + 1, [](int row, int /*length*/) { return row - 1; });
  }

  /** The criterion is concave in RSS, so its best segmentation also has the least RSS + price * breaks for some price.
   * A sweep at a price finds one such, and puts a line under the RSS of every other count of breaks. The next price is
   * that of the chord across the count that then looks best (Haynes, Eckley and Fearnhead 2017). */
  std::vector<int> CutByPrices(const SegmentRule& rule)
  {
    const std::vector<int> most = CutAtPrice(rule, 0);
    std::map<int, std::vector<int>> found{{0, {}}};
    found[static_cast<int>(most.size())] = most;
    // Exact for the counts that are found, and else a bound below.
    std::vector<double> squares(most.size() + 1, Cost(1, LastPlace()));
    squares[0] = m_Squares[0];
    for (;;)
    {
      const int best = rule.ChooseBreakCount(m_Valid, squares);
      const auto above = found.lower_bound(best);
      if (above->first == best)
        return above->second;
      const int fewer = std::prev(above)->first;
      const int more = above->first;
      const double price = (squares[fewer] - squares[more]) / (more - fewer);
      const std::vector<int> starts = CutAtPrice(rule, price);
      const int count = static_cast<int>(starts.size());
      // If none lies under the chord, one of its ends beats all between them.
      const bool isNew = fewer < count && count < more;
      for (int breaks = fewer + 1; breaks < more; ++breaks)
        squares[breaks] = isNew ? std::max(squares[breaks], Cost(1, LastPlace()) - price * (breaks + 1)) : INFINITY;
      if (isNew)
        found[count] = starts;
    }
  }

  /** A segment costs its sum of squares and the price. Row 0 is of all segmentations, and row 1 of those that may end
   * the series: where it is a multiple of the shortest, BFAST Lite's limit to the breaks asks for a longer segment. */
  std::vector<int> CutAtPrice(const SegmentRule& rule, double price)
  {
    ClearRows(2);
    Enter(1, 0, {rule.maxBreaks + 1 < m_Valid.count / m_Shortest ? INFINITY : 0, 0});
    Sweep(
        [&](int place, int starts)
        {
          const bool hasShortest = starts > 0 && m_Places[starts - 1] + m_Shortest == m_Places[place];
          const Ending longer = BestEnding(0, hasShortest ? starts - 1 : starts);
          for (const int row : {0, 1})
          {
            const double shortest = hasShortest ? Cost(row, starts - 1) + m_Squares[starts - 1] : INFINITY;
            Enter(row, place,
                  {std::min(shortest, longer.cost) + price, shortest < longer.cost ? starts - 1 : longer.start});
          }
        });
    return TraceBack(1, [&](int row, int length) { return length == m_Shortest ? row : 0; });
  }

  void ClearRows(int rows)
  {
    m_Costs.assign(rows * m_Stride, INFINITY);
    m_Costs[0] = 0;
    m_Starts.assign(m_Costs.size(), 0);
    m_Squares.assign(m_Stride, 0);
  }

  double Cost(int row, int place) const { return m_Costs[row * m_Stride + place]; }

  void Enter(int row, int place, const Ending& ending)
  {
    m_Costs[row * m_Stride + place] = ending.cost;
    m_Starts[row * m_Stride + place] = ending.start;
  }

  /** Takes the segments of all places to each later one. There, `atPlace` gets how many of them are long enough. */
  void Sweep(const std::function<void(int place, int starts)>& atPlace)
  {
    VisitTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { SweepWith<decltype(terms)::value>(atPlace); });
  }

  template <int Terms>
  HWY_NOINLINE void SweepWith(const std::function<void(int, int)>& atPlace)
  {
    auto& groups = std::get<std::vector<LaneRotations<Terms>>>(m_Groups);
    groups.assign(m_Stride / PartWidth, LaneRotations<Terms>(m_Plan));
    for (int place = 1, longEnough = 0; place <= LastPlace(); ++place)
    {
      for (int position = m_Places[place - 1]; position < m_Places[place]; ++position)
        Extend(position, place, groups.data());
      while (m_Places[longEnough] + m_Shortest <= m_Places[place])
        ++longEnough;
      atPlace(place, longEnough);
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
  HWY_NOINLINE Ending BestEnding(int row, std::ptrdiff_t starts) const
  {
    const double* before = &m_Costs[row * m_Stride];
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
    return {GetLane(overall),
            static_cast<int>(GetLane(MinOfLanes(doubles, IfThenElse(Eq(least, overall), best, places))))};
  }

  /** `rowBefore` tells the row that a segment of some length has led from. */
  std::vector<int> TraceBack(int row, const std::function<int(int row, int length)>& rowBefore) const
  {
    std::vector<int> starts;
    for (int end = LastPlace(), start = 0; (start = m_Starts[row * m_Stride + end]) > 0; end = start)
    {
      starts.push_back(m_Places[start]);
      row = rowBefore(row, m_Places[end] - m_Places[start]);
    }
    std::reverse(starts.begin(), starts.end());
    return starts;
  }

  const PlanView& m_Plan;
  const ValidSeries& m_Valid;
  int m_Shortest = 0;
  /** The places are positions: 0, the candidates, and the count. */
  std::vector<int> m_Places;
  /** There is one for each vector of places. They are kept, as glibc does not reuse such aligned blocks: freeing them
   * would grow the heap. */
  Groups<0, 3, 4, 6, DefaultTerms> m_Groups;
  /** Each place has the sum of squares so far of the segment that starts there. */
  std::vector<double> m_Squares;
  std::ptrdiff_t m_Stride = 0;
  std::vector<double> m_Costs;
  std::vector<int> m_Starts;
};
} // namespace bfast::cpu::HWY_NAMESPACE
