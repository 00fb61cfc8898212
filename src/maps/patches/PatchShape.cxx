// GDALPolygonize would need a raster of every patch's number, which is known only after a whole pass, and its rings
// are invalid where pixels touch by a corner. So a patch is traced from its runs. Each run has two upright edges, and
// each edge is linked to the next along the line between two rows.

#include "maps/patches/PatchShape.h"

#include <numeric>
#include <tuple>

namespace bfast::maps
{
namespace
{
/** The edge 2 i is the left one of the run i, and leads down. The edge 2 i + 1 is its right one, and leads up. */
using Edge = std::size_t;

bool IsLeft(Edge edge)
{
  return edge % 2 == 0;
}

class Tracer
{
public:
  explicit Tracer(std::vector<PixelRun> runs)
  {
    std::sort(runs.begin(), runs.end(),
              [](auto& a, auto& b) { return std::tie(a.y, a.begin) < std::tie(b.y, b.begin); });
    for (const PixelRun& run : runs)
      if (!m_Runs.empty() && m_Runs.back().y == run.y && m_Runs.back().end == run.begin)
        m_Runs.back().end = run.end;
      else
        m_Runs.push_back(run);
    m_Parents.resize(m_Runs.size());
    std::iota(m_Parents.begin(), m_Parents.end(), 0);
    m_Next.resize(2 * m_Runs.size());
    VisitLines(&Tracer::JoinParts);
    VisitLines(&Tracer::LinkEdges);
  }

  std::unique_ptr<OGRMultiPolygon> Trace(const std::array<double, 6>& transform)
  {
    auto shape = std::make_unique<OGRMultiPolygon>();
    std::vector<OGRPolygon*> polygons(m_Runs.size());
    std::vector<bool> isTraced(m_Next.size());
    std::vector<OGRRawPoint> corners;
    const auto addCorner = [&](int x, int y)
    {
      corners.emplace_back(transform[0] + x * transform[1] + y * transform[2],
                           transform[3] + x * transform[4] + y * transform[5]);
    };
    for (Edge first = 0; first < m_Next.size(); ++first)
    {
      if (isTraced[first])
        continue;
      corners.clear();
      for (Edge edge = first; !isTraced[edge]; edge = m_Next[edge])
      {
        isTraced[edge] = true;
        if (ColumnOf(edge) == ColumnOf(m_Next[edge]))
          continue;
        const int line = m_Runs[edge / 2].y + (IsLeft(edge) ? 1 : 0);
        addCorner(ColumnOf(edge), line);
        addCorner(ColumnOf(m_Next[edge]), line);
      }
      corners.push_back(corners[0]);
      // A part's first edge is at its top, so its first ring is the outer one.
      OGRPolygon*& polygon = polygons[PartOf(first / 2)];
      if (polygon == nullptr)
        shape->addGeometryDirectly(polygon = new OGRPolygon);
      auto* ring = new OGRLinearRing;
      ring->setPoints(static_cast<int>(corners.size()), corners.data());
      polygon->addRingDirectly(ring);
    }
    return shape;
  }

private:
  /** A line has the runs from `above` over it, and those from `below` up to `end` under it. */
  struct Line
  {
    std::size_t above, below, end;
  };

  int ColumnOf(Edge edge) const { return IsLeft(edge) ? m_Runs[edge / 2].begin : m_Runs[edge / 2].end; }

  /** A part is runs that share sides, and becomes one polygon. It goes by the number of one of them. */
  std::size_t PartOf(std::size_t run)
  {
    while (m_Parents[run] != run)
      run = m_Parents[run] = m_Parents[m_Parents[run]];
    return run;
  }

  /** A patch has a run in each row from its first to its last. */
  void VisitLines(void (Tracer::*visit)(const Line&))
  {
    for (Line line{0, 0, 0}; line.above < m_Runs.size(); line = {line.below, line.end, line.end})
    {
      while (line.end < m_Runs.size() && m_Runs[line.end].y == m_Runs[line.below].y)
        ++line.end;
      (this->*visit)(line);
    }
  }

  void JoinParts(const Line& line)
  {
    for (std::size_t above = line.above, below = line.below; above < line.below && below < line.end;)
    {
      if (m_Runs[above].begin < m_Runs[below].end && m_Runs[below].begin < m_Runs[above].end)
        m_Parents[PartOf(below)] = PartOf(above);
      ++(m_Runs[above].end < m_Runs[below].end ? above : below);
    }
  }

  /** From left to right, the edges that meet a line are joined in pairs. */
  void LinkEdges(const Line& line)
  {
    Edge above = 2 * line.above;
    Edge below = 2 * line.below;
    const auto takeNext = [&]
    {
      if (above == 2 * line.below || below == 2 * line.end)
        return above == 2 * line.below ? below++ : above++;
      if (ColumnOf(above) != ColumnOf(below))
        return ColumnOf(above) < ColumnOf(below) ? above++ : below++;
      // Two pixels touch by a corner here. A ring may not touch itself, so it crosses over if they are of one part,
      // which closes off a hole, and otherwise turns back.
      return IsLeft(above) == (PartOf(above / 2) == PartOf(below / 2)) ? above++ : below++;
    };
    for (std::size_t pair = line.above; pair < line.end; ++pair)
    {
      const Edge first = takeNext();
      const Edge second = takeNext();
      const bool firstArrives = IsLeft(first) == (first < 2 * line.below);
      m_Next[firstArrives ? first : second] = firstArrives ? second : first;
    }
  }

  std::vector<PixelRun> m_Runs;
  std::vector<std::size_t> m_Parents;
  std::vector<Edge> m_Next;
};
} // namespace

std::unique_ptr<OGRMultiPolygon> TraceRuns(std::vector<PixelRun> runs, const std::array<double, 6>& transform)
{
  return Tracer(std::move(runs)).Trace(transform);
}
} // namespace bfast::maps
