#include "cpu/segments/SpanGraph.h"

#include <algorithm>

namespace bfast::cpu
{
bool SpanGraph::Start(int count, int shortest)
{
  m_Shortest = shortest;
  m_Starts.resize(std::max<std::size_t>(m_Starts.size(), count + 1));
  FirstGraph& known = m_Starts[count];
  if (known.shortest == shortest)
  {
    spans = known.spans;
    links = known.links;
    return true;
  }
  // No span may have room for two breaks. Under that, the width matters little.
  const int width = std::max(1, 7 * shortest / 8);
  spans.assign(1, {0, 0});
  for (int first = shortest; first <= count - shortest; first += width)
    spans.push_back({first, std::min(first + width - 1, count - shortest)});
  spans.push_back({count, count});
  links.clear();
  if (!IsAffordable(spans.size() * spans.size() / 2))
    return false;
  links.resize(spans.size() * spans.size() / 2);
  Link* next = links.data();
  for (int from = 0, end = static_cast<int>(spans.size()); from < end; ++from)
    for (int to = from + 1; to < end; ++to)
      LinkIfLongEnough(from, to, next);
  links.resize(next - links.data());
  // Larger graphs would take much memory, and little time beside their bounds.
  if (links.size() <= 64)
    known = {shortest, spans, links};
  return true;
}

void SpanGraph::DropUnlinkedSpans()
{
  m_Renumbered.assign(spans.size(), 0);
  // Round-off may keep a link and drop all that lead to it.
  auto kept = links.begin();
  for (const Link& link : links)
    if (link.from == 0 || m_Renumbered[link.from] != 0)
      m_Renumbered[(*kept++ = link).to] = 1;
  links.erase(kept, links.end());
  int count = 1;
  for (std::size_t span = 1; span < spans.size(); ++span)
    if (m_Renumbered[span] != 0)
    {
      spans[count] = spans[span];
      m_Renumbered[span] = count++;
    }
  spans.resize(count);
  for (Link& link : links)
    link = {m_Renumbered[link.from], m_Renumbered[link.to]};
}

bool SpanGraph::Halve()
{
  if (!HasWideSpan() || !IsAffordable(4 * links.size()))
    return false;
  std::swap(spans, m_WholeSpans);
  spans.clear();
  m_Renumbered.clear();
  for (const auto [first, last] : m_WholeSpans)
  {
    m_Renumbered.push_back(static_cast<int>(spans.size()));
    spans.push_back({first, (first + last) / 2});
    if (first < last)
      spans.push_back({(first + last) / 2 + 1, last});
  }
  m_Renumbered.push_back(static_cast<int>(spans.size()));

  std::swap(links, m_WholeLinks);
  links.resize(4 * m_WholeLinks.size());
  Link* next = links.data();
  for (auto group = m_WholeLinks.begin(); group != m_WholeLinks.end();)
  {
    const auto end =
        std::find_if(group, m_WholeLinks.end(), [&](const Link& link) { return link.from != group->from; });
    for (int from = m_Renumbered[group->from]; from < m_Renumbered[group->from + 1]; ++from)
      for (auto whole = group; whole != end; ++whole)
        for (int to = m_Renumbered[whole->to]; to < m_Renumbered[whole->to + 1]; ++to)
          LinkIfLongEnough(from, to, next);
    group = end;
  }
  links.resize(next - links.data());
  return true;
}

bool SpanGraph::HasOneSegmentation() const
{
  return std::all_of(links.begin(), links.end(), [](const Link& link) { return link.to == link.from + 1; }) &&
         !HasWideSpan();
}

bool SpanGraph::HasWideSpan() const
{
  return std::any_of(spans.begin(), spans.end(), [](const Span& span) { return span.first < span.last; });
}

/** With more links, going through all segments is the faster way, or takes less memory. */
bool SpanGraph::IsAffordable(std::size_t linkCount) const
{
  const auto count = static_cast<std::size_t>(spans.back().last);
  return linkCount <= std::min<std::size_t>(count * count / 8, 1 << 18);
}
} // namespace bfast::cpu
