// Narrowing rules out places for a break, from coarse to fine, and never one of the best segmentation.
//
// Places are taken in spans. Wherever in two spans a segment starts and ends, it holds the observations between them,
// so their sum of squares is a bound below its own. The dynamic programme on these bounds shows which pairs of spans
// cannot beat a segmentation that is known. The others are halved, until one segmentation is left.

namespace bfast::cpu::HWY_NAMESPACE
{
/** The candidates are the segmentations that are still possible. */
struct Candidates
{
  /** A second or later segment may start at these positions, ascending. */
  std::vector<int> starts;
  int maxBreaks = 0;
  bool areSettled = false;
  /** This measures the work that it took to find them. */
  std::ptrdiff_t linksBounded = 0;
};

class Narrowing
{
public:
  Narrowing(const PlanView& plan, const ValidSeries& valid, const RunningSums& sums)
    : m_Valid(valid), m_Sums(sums), m_Short(plan, valid)
  {
  }

  /** One fit to the whole series leaves at most `wholeSquares`, which is infinite if that is not known. */
  const Candidates& Run(const SegmentRule& rule, double wholeSquares)
  {
    m_Shortest = rule.shortest;
    m_Left.maxBreaks = rule.maxBreaks;
    m_Left.areSettled = false;
    const double growth = std::exp(rule.penalty / m_Valid.count);
    m_Growths.resize(rule.maxBreaks + 1, 1);
    for (int breaks = 1; breaks <= rule.maxBreaks; ++breaks)
      m_Growths[breaks] = m_Growths[breaks - 1] * growth;
    m_BestScore = Score(wholeSquares, 0);
    m_Best.clear();
    m_Short.Restart();
    m_Left.linksBounded = 0;
    if (m_Graph.Start(m_Valid.count, m_Shortest))
      do
      {
        BoundLinks();
        Reach();
        TryMostPromising();
        DropHopeless();
      } while (!m_Left.areSettled && m_Graph.Halve());

    m_Left.starts.clear();
    for (std::size_t span = 1; span + 1 < m_Graph.spans.size(); ++span)
      for (int start = m_Graph.spans[span].first; start <= m_Graph.spans[span].last; ++start)
        m_Left.starts.push_back(start);
    return m_Left;
  }

private:
  /** A span's row has an entry for each count of segments from 0 on, and is whole vectors. */
  std::ptrdiff_t TableStride() const { return (m_Left.maxBreaks / PartWidth + 2) * PartWidth; }

  /** Returns a table of rows that hold one number. The entry for `aligned` segments starts a vector in each. */
  double* Fill(std::vector<Piece>& pieces, std::ptrdiff_t stride, double number, int aligned) const
  {
    const std::size_t count = m_Graph.spans.size() * stride / PartWidth + 1;
    pieces.resize(std::max(pieces.size(), count));
    for (std::size_t piece = 0; piece < count; ++piece)
      Store(Set(doubles, number), doubles, pieces[piece].lanes);
    return reinterpret_cast<double*>(pieces.data()) + (PartWidth - aligned) % PartWidth;
  }

  void BoundLinks()
  {
    m_Segments.resize(m_Graph.links.size());
    std::transform(m_Graph.links.begin(), m_Graph.links.end(), m_Segments.begin(),
                   [&](const Link& link) -> Segment
                   {
                     const Span &from = m_Graph.spans[link.from], &to = m_Graph.spans[link.to];
                     return {std::min(from.last, to.last - m_Shortest), std::max(to.first, from.first + m_Shortest)};
                   });
    m_Sums.BoundBelow(m_Segments, m_Bounds);
    m_Left.linksBounded += static_cast<std::ptrdiff_t>(m_Segments.size());
    // Fewer links are done sooner than those rotations.
    if (static_cast<int>(m_Graph.links.size()) > m_Valid.count)
      m_Short.Sharpen(m_Segments, m_Bounds);
  }

  /** Finds the least sum of bounds with which so many segments reach each span. */
  void Reach()
  {
    const std::ptrdiff_t stride = TableStride();
    m_Reached = Fill(m_ReachedPieces, stride, INFINITY, 1);
    m_Reached[0] = 0;
    for (std::size_t link = 0; link < m_Graph.links.size(); ++link)
    {
      const double* from = &m_Reached[m_Graph.links[link].from * stride];
      double* to = &m_Reached[m_Graph.links[link].to * stride + 1];
      const DoubleVector bound = Set(doubles, m_Bounds[link]);
      for (std::ptrdiff_t k = 0; k < stride - PartWidth; k += PartWidth)
        StoreU(Min(LoadU(doubles, to + k), Add(LoadU(doubles, from + k), bound)), doubles, to + k);
    }
  }

  /** Returns the least sum of bounds of the whole series. */
  double LeastWith(int breaks) const { return m_Reached[(m_Graph.spans.size() - 1) * TableStride() + breaks + 1]; }

  /** Orders segmentations as the criterion does. */
  double Score(double squares, int breaks) const { return std::max(squares, m_Valid.roundOff) * m_Growths[breaks]; }

  /** Looks for a better segmentation in the spans with the best bound, unless they hold the best so far. */
  void TryMostPromising()
  {
    int breaks = 0;
    for (int more = 1; more <= m_Left.maxBreaks; ++more)
      breaks = Score(LeastWith(more), more) < Score(LeastWith(breaks), breaks) ? more : breaks;

    const std::ptrdiff_t stride = TableStride();
    m_Path.assign(breaks + 1, m_Graph.spans.back());
    int span = static_cast<int>(m_Graph.spans.size()) - 1;
    for (std::size_t link = m_Graph.links.size(), segments = breaks + 1; segments > 1;)
      if (const auto [from, to] = m_Graph.links[--link];
          to == span && m_Reached[from * stride + segments - 1] + m_Bounds[link] == m_Reached[to * stride + segments])
        m_Path[--segments - 1] = m_Graph.spans[span = from];

    const auto holds = [](const Span& span, int start) { return span.first <= start && start <= span.last; };
    if (m_BestScore < INFINITY && std::equal(m_Path.begin(), m_Path.end() - 1, m_Best.begin(), m_Best.end(), holds))
      return;
    if (m_BestScore == INFINITY && breaks > 0)
      Try({m_Graph.spans.back()});
    Try(m_Path);
  }

  /** Puts each break in turn at a good place of its span. The last span is the series' end. */
  void Try(const std::vector<Span>& path)
  {
    const int breaks = static_cast<int>(path.size()) - 1;
    m_Trial.clear();
    m_TrialSegments.clear();
    int begin = 0;
    for (int i = 0; i < breaks; ++i)
    {
      const Span room{std::max(path[i].first, begin + m_Shortest),
                      std::min(path[i].last, path[i + 1].last - m_Shortest)};
      if (room.first > room.last)
        return;
      m_Trial.push_back(Place(room, {begin, std::max(path[i + 1].first, room.last + m_Shortest)}));
      m_TrialSegments.push_back({std::exchange(begin, m_Trial.back()), m_Trial.back()});
    }
    m_TrialSegments.push_back({begin, m_Valid.count});
    m_Sums.BoundAbove(m_TrialSegments, m_TrialBounds);
    const double squares = std::accumulate(m_TrialBounds.begin(), m_TrialBounds.begin() + breaks + 1, 0.0);
    if (Score(squares, breaks) < m_BestScore)
    {
      m_BestScore = Score(squares, breaks);
      std::swap(m_Best, m_Trial);
    }
  }

  /** Finds where to cut the segment in two: the best of a few places, then of a few around that, and so on. */
  int Place(Span room, const Segment& whole)
  {
    constexpr int Places = 8;
    while (room.first < room.last)
    {
      const int step = (room.last - room.first) / Places + 1;
      m_Segments.clear();
      for (int place = room.first + step / 2; place <= room.last; place += step)
      {
        m_Segments.push_back({whole.begin, place});
        m_Segments.push_back({place, whole.end});
      }
      m_Sums.BoundAbove(m_Segments, m_TrialBounds);
      std::size_t best = 0;
      for (std::size_t pair = 2; pair < m_Segments.size(); pair += 2)
        if (m_TrialBounds[pair] + m_TrialBounds[pair + 1] < m_TrialBounds[best] + m_TrialBounds[best + 1])
          best = pair;
      const int place = m_Segments[best].end;
      room = {std::max(room.first, place - step + 1), std::min(room.last, place + step - 1)};
    }
    return room.first;
  }

  /** Goes back from the end with the most that so many segments may have summed up to at each span. */
  void DropHopeless()
  {
    const std::ptrdiff_t stride = TableStride();
    double* const allowances = Fill(m_AllowedPieces, stride, -1, 0);
    int maxBreaks = 0;
    // The margin is for the round-off of these sums themselves.
    const double highestScore = std::min(m_BestScore * (1 + 1e-10), DBL_MAX);
    for (int breaks = 0; breaks <= m_Left.maxBreaks; ++breaks)
      if (const double limit = highestScore / m_Growths[breaks]; std::max(LeastWith(breaks), m_Valid.roundOff) <= limit)
      {
        allowances[(m_Graph.spans.size() - 1) * stride + breaks + 1] = limit;
        maxBreaks = breaks;
      }
    m_Left.maxBreaks = maxBreaks;

    auto kept = m_Graph.links.end();
    for (std::size_t link = m_Graph.links.size(); link-- > 0;)
    {
      const Link ends = m_Graph.links[link];
      const double* reached = &m_Reached[ends.from * stride];
      const double* to = &allowances[ends.to * stride + 1];
      double* from = &allowances[ends.from * stride];
      auto hasHope = FirstN(doubles, 0);
      for (std::ptrdiff_t k = 0; k <= maxBreaks; k += PartWidth)
      {
        const DoubleVector allowed = Sub(LoadU(doubles, to + k), Set(doubles, m_Bounds[link]));
        hasHope = Or(hasHope, Le(LoadU(doubles, reached + k), allowed));
        StoreU(Max(LoadU(doubles, from + k), allowed), doubles, from + k);
      }
      kept[-1] = ends;
      kept -= AllFalse(doubles, hasHope) ? 0 : 1;
    }
    m_Graph.links.erase(m_Graph.links.begin(), kept);
    m_Graph.DropUnlinkedSpans();
    m_Left.areSettled = m_Graph.HasOneSegmentation();
  }

  const ValidSeries& m_Valid;
  const RunningSums& m_Sums;
  ShortSegments m_Short;
  int m_Shortest = 0;
  /** Each count of breaks multiplies the score by one of these. */
  std::vector<double> m_Growths;
  Candidates m_Left;

  SpanGraph m_Graph;
  /** The bounds are by link, and the two tables by span and count of segments. */
  std::vector<double> m_Bounds;
  std::vector<Piece> m_ReachedPieces, m_AllowedPieces;
  double* m_Reached = nullptr;

  std::vector<Span> m_Path;
  std::vector<Segment> m_Segments, m_TrialSegments;
  std::vector<double> m_TrialBounds;

  /** The best segmentation so far, and a bound above its score. */
  std::vector<int> m_Best, m_Trial;
  double m_BestScore = INFINITY;
};
} // namespace bfast::cpu::HWY_NAMESPACE
