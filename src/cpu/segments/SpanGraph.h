#pragma once

#include <vector>

namespace bfast::cpu
{
/** A span is a range of positions at which one segment may end and the next start. */
struct Span
{
  int first, last;
};

/** A link is a segment from one span to a later one. */
struct Link
{
  int from, to;
};

/** The graph holds segmentations as paths from its first span, the series' start, to its last, the series' end. */
class SpanGraph
{
public:
  /** Starts with every segmentation of so many positions. Returns false, with no links, if they are too many. */
  bool Start(int count, int shortest);

  void DropUnlinkedSpans();

  /** Keeps the same segmentations. Returns false if no span is wider than a position, or links would be too many. */
  bool Halve();

  bool HasOneSegmentation() const;

  /** The spans ascend, and the links are in the order of `from`. */
  std::vector<Span> spans;
  std::vector<Link> links;

private:
  struct FirstGraph
  {
    int shortest = 0;
    std::vector<Span> spans;
    std::vector<Link> links;
  };

  bool HasWideSpan() const;
  bool IsAffordable(std::size_t linkCount) const;

  /** There must be room at `next` even for a link that is too short. */
  void LinkIfLongEnough(int from, int to, Link*& next) const
  {
    *next = {from, to};
    next += spans[to].last - spans[from].first >= m_Shortest ? 1 : 0;
  }

  int m_Shortest = 0;
  /** These are the graphs that Start has made, by the count of positions. */
  std::vector<FirstGraph> m_Starts;
  std::vector<Span> m_WholeSpans;
  std::vector<Link> m_WholeLinks;
  std::vector<int> m_Renumbered;
};
} // namespace bfast::cpu
