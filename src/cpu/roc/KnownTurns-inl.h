namespace bfast::cpu::HWY_NAMESPACE
{
/** This keeps the turns of the latest groups' histories, as the pixels to come often have the same dates. */
template <class Real>
class KnownTurns
{
public:
  /** These are a group's dates, whose turns go from the latest back. They lie in a lane of a recording. */
  struct Entry
  {
    std::uint64_t hash = 0;
    int end = -1;
    std::vector<std::uint32_t> words;
    std::vector<int> dates;
    const RecordedTurns<Real>* turns = nullptr;
    int lane = 0;
  };

  /** No history may have more than `mostDates` dates. */
  KnownTurns(const PlanView& plan, int mostDates) : m_Plan(plan), m_Lanes(mostDates), m_OfAny(mostDates)
  {
    constexpr std::ptrdiff_t MostBytes = 512 << 10, MostEntries = 64;
    const std::ptrdiff_t bytes = (mostDates + 1) * RecordedTurns<Real>::SizeOfTurn(plan.termCount) * sizeof(Real);
    do
      m_Recordings.emplace_back(plan);
    while (static_cast<std::ptrdiff_t>(m_Recordings.size() + 1) * PartWidth <=
           std::min(MostEntries, MostBytes / bytes));
    m_Entries.resize(m_Recordings.size() * PartWidth);
  }

  /** Looks for the group's dates before `end`, and returns null if they are not known. */
  const Entry* Find(const DateGroups::Group& group, int end) const
  {
    for (const Entry& entry : m_Entries)
      if (entry.hash == group.hash && entry.end == end && HaveSameDates({entry.words.data(), 1}, group.dates, end))
        return &entry;
    return nullptr;
  }

  /** Records up to PartWidth groups in place of the oldest, and returns their entries. */
  const Entry* Record(const DateGroups::Group* const* groups, int count, int end)
  {
    m_Latest = (m_Latest + 1) % m_Recordings.size();
    Entry* entries = &m_Entries[m_Latest * PartWidth];
    std::fill_n(m_Lanes.begin(), end, 0);
    int most = 0;
    for (int lane = 0; lane < PartWidth; ++lane)
    {
      Entry& entry = entries[lane];
      entry.end = lane < count ? end : -1;
      if (lane >= count)
        continue;
      entry.hash = groups[lane]->hash;
      entry.turns = &m_Recordings[m_Latest];
      entry.lane = lane;
      entry.words.clear();
      entry.dates.clear();
      ForEachWord(0, end,
                  [&](int word, std::uint32_t inHistory)
                  {
                    for (auto bits = entry.words.emplace_back(groups[lane]->dates[word] & inHistory); bits != 0;
                         bits &= bits - 1)
                      m_Lanes[entry.dates.emplace_back(word * DatesPerWord + __builtin_ctz(bits))] |= 1U << lane;
                  });
      most = std::max(most, static_cast<int>(entry.dates.size()));
    }
    int rows = 0;
    for (int date = end - 1; date >= 0; --date)
    {
      m_OfAny[rows] = date;
      rows += m_Lanes[date] != 0 ? 1 : 0;
    }
    VisitTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { RecordWith<terms>(rows, count, most); });
    return entries;
  }

private:
  template <int Terms>
  HWY_NOINLINE void RecordWith(int rows, int groups, int most)
  {
    m_Recordings[m_Latest].template Record<Terms>(
        rows, groups, most, [&](int row) { return m_OfAny[row]; }, [&](int row) { return m_Lanes[m_OfAny[row]]; });
  }

  const PlanView& m_Plan;
  std::vector<RecordedTurns<Real>> m_Recordings;
  std::vector<Entry> m_Entries;
  std::size_t m_Latest = 0;
  /** These are the groups that have each date, and the dates that any has, latest first. */
  std::vector<LaneBits> m_Lanes;
  std::vector<int> m_OfAny;
};
} // namespace bfast::cpu::HWY_NAMESPACE
