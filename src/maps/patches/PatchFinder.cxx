#include "maps/patches/PatchFinder.h"

#include <utility>

namespace bfast::maps
{
void Patch::Absorb(Patch&& other)
{
  // The shorter list is the one that is copied, or a large patch would take quadratic time.
  if (runs.size() < other.runs.size())
    runs.swap(other.runs);
  runs.insert(runs.end(), other.runs.begin(), other.runs.end());
  pixels += other.pixels;
  hectares += other.hectares;
  newHectares += other.newHectares;
  days.Include(other.days);
  magnitudeSum += other.magnitudeSum;
  magnitudeCount += other.magnitudeCount;
}

PatchFinder::PatchFinder(int width, double gap, std::function<void(Patch&)> take)
  : m_Width(width), m_Gap(gap), m_Take(std::move(take)), m_Here(width, None), m_Above(width, None), m_DaysAbove(width)
{
}

int PatchFinder::NewSlot(int y)
{
  if (m_Free.empty())
  {
    m_Free.push_back(static_cast<int>(m_Slots.size()));
    m_Slots.emplace_back();
  }
  const int slot = m_Open.emplace_back(m_Free.back());
  m_Free.pop_back();
  m_Slots[slot].firstRow = y;
  return slot;
}

int PatchFinder::RootOf(int slot)
{
  int root = slot;
  while (m_Slots[root].parent != None)
    root = m_Slots[root].parent;
  while (slot != root)
    slot = std::exchange(m_Slots[slot].parent, root);
  return root;
}

/** Both slots are roots. The one that remains is returned. */
int PatchFinder::Merge(int slot, int other)
{
  if (slot == None || slot == other)
    return other;
  m_Slots[slot].patch.Absorb(std::move(m_Slots[other].patch));
  m_Slots[slot].firstRow = std::min(m_Slots[slot].firstRow, m_Slots[other].firstRow);
  m_Slots[other].parent = slot;
  return slot;
}

void PatchFinder::AddRow(const ChangeBlock& block, int y, const double* hectares, const std::uint8_t* wasKnown)
{
  const std::ptrdiff_t start = block.area.IndexOf(0, y);
  const Finding* findings = &block.findings[start];
  const int* days = &block.days[start];
  const float* magnitudes = &block.magnitudes[start];
  std::fill(m_Here.begin(), m_Here.end(), None);
  for (int end = 0, begin = 0;
       (begin = std::find(findings + end, findings + m_Width, Finding::Changed) - findings) < m_Width;)
  {
    end = begin + 1;
    while (end < m_Width && findings[end] == Finding::Changed && AreNear(days[end], days[end - 1]))
      ++end;

    int slot = None;
    int lastJoined = None;
    for (int x = begin; x < end; ++x)
      for (int above = std::max(0, x - 1); above <= std::min(m_Width - 1, x + 1); ++above)
        if (m_Above[above] != None && m_Above[above] != lastJoined && AreNear(days[x], m_DaysAbove[above]))
          slot = Merge(slot, RootOf(lastJoined = m_Above[above]));
    slot = slot != None ? slot : NewSlot(y);
    m_Slots[slot].lastRow = y;
    std::fill(m_Here.begin() + begin, m_Here.begin() + end, slot);

    Patch& patch = m_Slots[slot].patch;
    patch.runs.push_back({y, begin, end});
    patch.pixels += end - begin;
    for (int x = begin; x < end; ++x)
    {
      patch.hectares += hectares[x];
      patch.newHectares += wasKnown[x] != 0 ? 0 : hectares[x];
      patch.days.Include({days[x], days[x]});
      patch.magnitudeSum += std::isnan(magnitudes[x]) ? 0 : magnitudes[x];
      patch.magnitudeCount += std::isnan(magnitudes[x]) ? 0 : 1;
    }
  }
  std::copy_n(days, m_Width, m_DaysAbove.begin());
  EndRow(y);
}

/** Hands on the patches that this row has not continued, and frees the slots that are no longer needed. */
void PatchFinder::EndRow(int y)
{
  int last = None;
  int root = None;
  for (int& slot : m_Here)
    if (slot != None)
      slot = root = std::exchange(last, slot) == slot ? root : RootOf(slot);
  m_Above.swap(m_Here);

  for (const int slot : std::exchange(m_Open, {}))
  {
    Slot& held = m_Slots[slot];
    if (held.parent == None && held.lastRow == y)
    {
      m_Open.push_back(slot);
      continue;
    }
    if (held.parent == None)
      m_Take(held.patch);
    held = {};
    m_Free.push_back(slot);
  }
}

void PatchFinder::Finish()
{
  std::fill(m_Here.begin(), m_Here.end(), None);
  EndRow(INT_MAX);
}

void PatchFinder::DropRunsFrom(double hectares)
{
  for (const int slot : m_Open)
    if (Patch& patch = m_Slots[slot].patch; RoundHectares(patch.hectares) >= hectares)
      patch.runs.clear();
}

int PatchFinder::FirstRowOfSmaller(double hectares) const
{
  int first = INT_MAX;
  for (const int slot : m_Open)
    if (RoundHectares(m_Slots[slot].patch.hectares) < hectares)
      first = std::min(first, m_Slots[slot].firstRow);
  return first;
}
} // namespace bfast::maps
