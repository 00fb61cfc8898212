// In a long and dense series, running sums cannot bound a segment of a few months: its condition is too bad for them.
// Rotations can, and for short segments alone they take linear time.

namespace bfast::cpu::HWY_NAMESPACE
{
class ShortSegments
{
public:
  ShortSegments(const PlanView& plan, const ValidSeries& valid) : m_Plan(plan), m_Valid(valid) {}

  /** Call this once another series is the valid one. */
  void Restart() { m_Longest = 0; }

  /** Raises the bounds below the segments, if the sums have failed on some, and all of those are short. */
  void Sharpen(const std::vector<Segment>& segments, std::vector<double>& bounds)
  {
    int longestFailed = 0;
    for (std::size_t i = 0; i < segments.size(); ++i)
      longestFailed = std::max(longestFailed, bounds[i] > 0 ? 0 : segments[i].end - segments[i].begin);
    // This allows at most a quarter of a sweep, and 8 MB.
    const int affordable = std::min(m_Valid.count / 8, (1 << 20) / m_Valid.count);
    if (longestFailed > std::max(m_Longest, m_Plan.termCount) && longestFailed <= affordable)
    {
      // Just past those, the sums' bounds are still blunt.
      m_Longest = std::min(2 * longestFailed, affordable);
      VisitTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { Tabulate<decltype(terms)::value>(); });
    }
    // Rotations have round-off too.
    constexpr double Margin = 1 - 1e-6;
    for (std::size_t i = 0; i < segments.size() && m_Longest > 0; ++i)
    {
      const auto [begin, end] = segments[i];
      const std::ptrdiff_t first = begin - begin % PartWidth;
      const std::ptrdiff_t step = std::min<std::ptrdiff_t>(end - first, m_Longest) - 1;
      bounds[i] = std::max(bounds[i], Margin * m_Squares[first * m_Longest + step * PartWidth + begin - first]);
    }
  }

private:
  template <int Terms>
  HWY_NOINLINE void Tabulate()
  {
    m_Squares.resize((m_Valid.count + PartWidth) * m_Longest);
    for (std::ptrdiff_t first = 0; first < m_Valid.count; first += PartWidth)
    {
      LaneRotations<Terms> rotations(m_Plan);
      DoubleVector squares = Zero(doubles);
      for (std::ptrdiff_t step = 0; step < m_Longest && first + step < m_Valid.count; ++step)
      {
        squares = AddSquare(rotations, m_Plan.Regressors(m_Valid.observations[first + step]),
                            m_Valid.values[first + step], step + 1, squares);
        StoreU(squares, doubles, &m_Squares[first * m_Longest + step * PartWidth]);
      }
    }
  }

  const PlanView& m_Plan;
  const ValidSeries& m_Valid;
  int m_Longest = 0;
  /** These are the sums of squares from each vector of starts up to each of so many observations from its first on. */
  std::vector<double> m_Squares;
};
} // namespace bfast::cpu::HWY_NAMESPACE
