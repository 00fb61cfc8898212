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

  /** Runs the programme on up to Width series, which have the observations of `valid`. */
  void Run(const SegmentRule& rule, const ValidSeries& valid, const Series* company, int size)
  {
    m_Values.resize(valid.count);
    for (int lane = 0; lane < Width; ++lane)
    {
      const Series series = company[std::min(lane, size - 1)];
      for (int position = 0; position < valid.count; ++position)
        m_Values[position][lane] = series[valid.observations[position]] - series[valid.observations[0]];
    }
    VisitTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { RunWith<terms>(rule, valid); });
  }

  /** Returns the cuts of the series in that lane, which is now the valid one. */
  std::vector<int> CutOf(int lane, const SegmentRule& rule, const ValidSeries& valid)
  {
    m_Squares.clear();
    for (int breaks = 0; breaks <= rule.maxBreaks; ++breaks)
      m_Squares.push_back(LeastWith(breaks)[valid.count][lane]);
    std::vector<int> starts(rule.ChooseBreakCount(valid, m_Squares));
    for (int breaks = static_cast<int>(starts.size()), end = valid.count; breaks > 0; --breaks)
      end = starts[breaks - 1] = LastStart(lane, breaks, end);
    return starts;
  }

private:
  /** Returns the least sums of squares up to each position with so many breaks. */
  Row<double>* LeastWith(int breaks) { return &m_Least[breaks * m_Positions]; }

  /** Returns the sums of squares from a start up to each position. */
  Row<double>* OfSegmentsFrom(int start)
  {
    return &m_OfSegments[(start == 0 ? 0 : start - m_Shortest + 1) * m_Positions];
  }

  /** Finds the first start of a last segment that gives the least sum. That is faster than to note them all. */
  int LastStart(int lane, int breaks, int end)
  {
    int start = breaks * m_Shortest;
    while (start < end - m_Shortest &&
           LeastWith(breaks - 1)[start][lane] + OfSegmentsFrom(start)[end][lane] != LeastWith(breaks)[end][lane])
      ++start;
    return start;
  }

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
    m_Positions = count + 1;
    m_Least.resize((rule.maxBreaks + 1) * m_Positions);
    for (Row<double>& least : m_Least)
      for (int part = 0; part < Parts; ++part)
        Put(least, part, Set(doubles, INFINITY));
    m_OfSegments.resize(std::max<std::size_t>(m_OfSegments.size(), startCount * m_Positions));

    for (int number = 0; number < startCount; ++number)
    {
      const int start = StartOf(number);
      Row<double>* ofSegments = OfSegmentsFrom(start) + start + 1;
      DoubleVector squares[Parts];
      Clear(doubles, squares, Parts);
      Row<double>* next = ofSegments;
      const auto add = [&](const DoubleVector* remainders, double weight, double /*root*/) HWY_ATTR
      {
        for (int part = 0; part < Parts; ++part)
          Put(*next, part,
              squares[part] = MulAdd(Mul(remainders[part], Set(doubles, weight)), remainders[part], squares[part]));
        ++next;
      };
      m_Turns[number / PartWidth].Replay<Terms>(number % PartWidth, count - start, &m_Values[start], ofSegments, add);
      for (int breaks = std::min(start, 1); breaks <= std::min(start / shortest, rule.maxBreaks); ++breaks)
        Offer(start, breaks, count);
    }
  }

  /** Lets each segment from the start be the one after so many breaks, if it leaves room for another or none is needed.
   */
  HWY_INLINE void Offer(int start, int breaks, int count)
  {
    DoubleVector before[Parts];
    for (int part = 0; part < Parts; ++part)
      before[part] = breaks == 0 ? Zero(doubles) : Get(LeastWith(breaks - 1)[start], part);
    const auto offer = [&, least = LeastWith(breaks), ofSegments = OfSegmentsFrom(start)](std::ptrdiff_t end) HWY_ATTR
    {
      for (int part = 0; part < Parts; ++part)
        Put(least[end], part, Min(Add(before[part], Get(ofSegments[end], part)), Get(least[end], part)));
    };
    for (std::ptrdiff_t end = start + m_Shortest, last = count - m_Shortest; end <= last; ++end)
      offer(end);
    offer(count);
  }

  const PlanView& m_Plan;
  /** The turns are those of these observations and this shortest segment, for a vector of starts each. */
  std::vector<int> m_Recorded;
  int m_Shortest = 0;
  std::vector<RecordedTurns<double>> m_Turns;
  Rows<double> m_Values;
  /** These tables have a row of so many positions for each start, and for each count of breaks. */
  Rows<double> m_OfSegments, m_Least;
  std::ptrdiff_t m_Positions = 0;
  std::vector<double> m_Squares;
};
} // namespace bfast::cpu::HWY_NAMESPACE
