// This is the whole dynamic programme for pixels that share their dates, one a lane. Where segments are too short for
// running sums to bound, it is several times as fast as narrowing. Its sums of squares are Programme's to the bit, and
// it breaks ties the same way; narrowing never drops the best segmentation. So a pixel's cuts do not depend on its
// company.

namespace bfast::cpu::HWY_NAMESPACE
{
class CompanyProgramme
{
public:
  explicit CompanyProgramme(const PlanView& plan) : m_Plan(plan) {}

  /** Counts the rows that the segments from all starts take. */
  static std::int64_t CountRows(const SegmentRule& rule, std::int64_t count)
  {
    return count + (count - 2 * rule.shortest + 1) * count / 2;
  }

  /** Whether the turns of those rows stay in a core's cache, and Programme would go through every count of breaks. */
  bool CanCut(const SegmentRule& rule, int count) const
  {
    constexpr std::int64_t MostNumbers = 1 << 17;
    return rule.maxBreaks <= Programme::FewBreaks && CountRows(rule, count) * (2 * m_Plan.termCount + 2) <= MostNumbers;
  }

  /** Runs the programme on up to PartWidth series, which have the observations of `valid`. */
  void Run(const SegmentRule& rule, const ValidSeries& valid, const Series* company, int size)
  {
    m_Values.resize(valid.count);
    for (int lane = 0; lane < PartWidth; ++lane)
    {
      const Series series = company[std::min(lane, size - 1)];
      for (int position = 0; position < valid.count; ++position)
        m_Values[position].lanes[lane] = series[valid.observations[position]] - series[valid.observations[0]];
    }
    VisitTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { RunWith<decltype(terms)::value>(rule, valid); });
  }

  /** Returns the cuts of the series in that lane, which is now the valid one. */
  std::vector<int> CutOf(int lane, const SegmentRule& rule, const ValidSeries& valid)
  {
    m_Squares.clear();
    for (int breaks = 0; breaks <= rule.maxBreaks; ++breaks)
      m_Squares.push_back(EndingAt(valid.count, breaks).cost.lanes[lane]);
    std::vector<int> starts(rule.ChooseBreakCount(valid, m_Squares));
    for (int breaks = static_cast<int>(starts.size()), end = valid.count; breaks > 0; --breaks)
      end = starts[breaks - 1] = static_cast<int>(EndingAt(end, breaks).start.lanes[lane]);
    return starts;
  }

private:
  /** This is the least sum of squares up to a position with so many breaks, and where its last segment starts. */
  struct Ending
  {
    Piece cost, start;
  };

  Ending& EndingAt(std::ptrdiff_t position, int breaks) { return m_Endings[position * m_BreakCounts + breaks]; }

  /** The starts are numbered from 0, which is the series' own. The others leave room for a segment before them. */
  int StartOf(int number) const { return number == 0 ? 0 : m_Shortest + number - 1; }

  template <int Terms>
  HWY_NOINLINE void Record(const ValidSeries& valid, int startCount)
  {
    for (int first = 0, record = 0; first < startCount; first += PartWidth, ++record)
    {
      if (record == static_cast<int>(m_Turns.size()))
        m_Turns.emplace_back(m_Plan);
      const int begin = StartOf(first);
      const auto lanesAt = [&](int row)
      { return (1U << std::clamp<int>(std::max(1, begin + row - m_Shortest + 2) - first, 1, PartWidth)) - 1; };
      m_Turns[record].Record<Terms>(
          valid.count - begin, PartWidth, valid.count - begin, [&](int row) { return valid.observations[begin + row]; },
          lanesAt);
    }
  }

  template <int Terms>
  HWY_NOINLINE void RunWith(const SegmentRule& rule, const ValidSeries& valid)
  {
    const int count = valid.count, shortest = rule.shortest;
    const int startCount = count - 2 * shortest + 2;
    if (std::exchange(m_Shortest, shortest) != shortest ||
        !std::equal(m_Recorded.begin(), m_Recorded.end(), valid.observations.begin(),
                    valid.observations.begin() + count))
    {
      m_Recorded.assign(valid.observations.begin(), valid.observations.begin() + count);
      Record<Terms>(valid, startCount);
    }
    m_BreakCounts = rule.maxBreaks + 1;
    m_Endings.resize((count + 1) * m_BreakCounts);
    for (Ending& ending : m_Endings)
      Store(Set(doubles, INFINITY), doubles, ending.cost.lanes);
    m_OfSegments.resize(count + 1);

    for (int number = 0; number < startCount; ++number)
    {
      const int start = StartOf(number);
      const Piece* values = &m_Values[start];
      Piece* ofSegments = &m_OfSegments[start + 1];
      DoubleVector squares = Zero(doubles);
      const auto add = [&](int row, DoubleVector remainder, double weight, double /*root*/) HWY_ATTR {
        Store(squares = MulAdd(Mul(remainder, Set(doubles, weight)), remainder, squares), doubles,
              ofSegments[row].lanes);
      };
      m_Turns[number / PartWidth].Replay<Terms>(
          number % PartWidth, count - start, [&](int row) HWY_ATTR { return Load(doubles, values[row].lanes); }, add);
      for (int breaks = std::min(start, 1); breaks <= std::min(start / shortest, rule.maxBreaks); ++breaks)
        Offer(start, breaks, count);
    }
  }

  /** Lets each segment from the start be the one after so many breaks, if it leaves room for another or none is needed.
   */
  HWY_INLINE void Offer(int start, int breaks, int count)
  {
    const DoubleVector before = breaks == 0 ? Zero(doubles) : Load(doubles, EndingAt(start, breaks - 1).cost.lanes);
    const auto offer =
        [&, endings = &EndingAt(0, breaks), stride = m_BreakCounts, ofSegments = m_OfSegments.data()](int end) HWY_ATTR
    {
      Ending& ending = endings[end * stride];
      const DoubleVector cost = Add(before, Load(doubles, ofSegments[end].lanes));
      const DoubleVector least = Load(doubles, ending.cost.lanes);
      const auto isLess = Lt(cost, least);
      Store(IfThenElse(isLess, cost, least), doubles, ending.cost.lanes);
      Store(IfThenElse(isLess, Set(doubles, start), Load(doubles, ending.start.lanes)), doubles, ending.start.lanes);
    };
    for (int end = start + m_Shortest, last = count - m_Shortest; end <= last; ++end)
      offer(end);
    offer(count);
  }

  const PlanView& m_Plan;
  /** The turns are those of these observations and this shortest segment, for a vector of starts each. */
  std::vector<int> m_Recorded;
  int m_Shortest = 0;
  std::vector<RecordedTurns<double>> m_Turns;
  std::vector<Piece> m_Values;
  /** These are the sums of squares from the start at hand up to each position. */
  std::vector<Piece> m_OfSegments;
  std::vector<Ending> m_Endings;
  std::ptrdiff_t m_BreakCounts = 0;
  std::vector<double> m_Squares;
};
} // namespace bfast::cpu::HWY_NAMESPACE
