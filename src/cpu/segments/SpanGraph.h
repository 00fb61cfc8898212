#pragma once

#include <vector>

namespace bfast::cpu
{
/** Positions at which one segment may end and the next start. */
struct Span
{
  int first, last;
};

/** A segment from one span to a later one. */
struct Link
{
  int from, to;
};

/** Segmentations, as paths from the first span to the last. Those two are the start and the end of the series. */
class SpanGraph
{
public:
  /** With every segmentation of so many positions. False, and without links, where it would take too many. */
  bool Start(int count, int shortest);

  /** After links have been dropped. */
  void DropUnlinkedSpans();

  /** Keeps the same segmentations. False where no span is wider than a position, or it would take too many links. */
  bool Halve();

  bool HasOneSegmentation() const;

  /** Ascending. */
  std::vector<Span> spans;
  /** In the order of `from`. */
  std::vector<Link> links;

private:
  bool HasWideSpan() const;
  bool IsAffordable(std::size_t linkCount) const;

  void LinkIfLongEnough(int from, int to)
  {
    if (spans[to].last - spans[from].first >= m_Shortest)
      links.push_back({from, to});
  }

  int m_Shortest = 0;
  std::vector<Span> m_WholeSpans;
  std::vector<Link> m_WholeLinks;
  std::vector<int> m_Renumbered;
};
} // namespace bfast::cpu
