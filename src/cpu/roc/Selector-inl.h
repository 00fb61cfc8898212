namespace bfast::cpu::HWY_NAMESPACE
{
/** The selector finds the stable histories of several batches at once, so that pixels with the same dates can go
 * together wherever they lie. Both ways give the cuts of RocWalk, so the grouping changes no result. */
template <class Value>
class RocSelector
{
public:
  explicit RocSelector(const Tables& tables)
    : m_Alone(tables, tables.plan.observationCount),
      m_ShortGroups(tables.plan, std::min(tables.plan.LongestHistory(), MostShortDates)),
      m_LongGroups(tables.plan, tables.plan.LongestHistory()), m_Gathered(tables),
      m_MostBatches(BatchesInCache<Value>(tables.plan)), m_BackOff(m_MostBatches)
  {
  }

  /** Returns how many batches the next pixels should come in. */
  int BatchesAtOnce() { return m_BackOff.StartRound() ? m_MostBatches : 1; }

  /** Sets the begins of the open lanes, for the history before `end`. */
  void Select(OpenBatch<Value>* batches, int count, int end)
  {
    m_Batches = batches;
    m_End = end;
    if (m_BackOff.IsPaused())
      return SelectInPlace(count);

    m_Groups.Restart(count * Width, end);
    for (int batch = 0; batch < count; ++batch)
      batches[batch].pixels.Valid().AddTo(m_Groups, batch * Width, batches[batch].open, end);
    // With fewer in groups, gathering the others would cost more than the groups save.
    const bool pays = m_Groups.ShareInGroupsOf(LeastGroup) >= 0.25;
    m_BackOff.Learn(pays);
    if (!pays)
      return SelectInPlace(count);
    end <= MostShortDates ? SelectInGroups(m_ShortGroups) : SelectInGroups(m_LongGroups);
    SelectTheRest();
  }

private:
  /** Recording the turns of a group costs about as much as it saves this many pixels. */
  static constexpr int LeastGroup = 6;
  /** A replay, which takes a whole vector, costs less than so many pixels alone. */
  static constexpr int LeastKnownGroup = Width / 4 + 1;

  /** In longer histories, the margin of single precision would leave too many cuts in doubt. */
  static constexpr int MostShortDates = 320;
  /** In longer histories, the turns of several groups would take too much memory, so one is recorded at a time. */
  static constexpr int MostJointDates = 4096;

  const Value* ValuesOf(unsigned pixel) const { return &m_Batches[pixel / Width].pixels.Values()[0][pixel % Width]; }
  float& BeginOf(unsigned pixel) const { return m_Batches[pixel / Width].begins[pixel % Width]; }

  void SelectInPlace(int count)
  {
    for (OpenBatch<Value>* batch = m_Batches; batch != m_Batches + count; ++batch)
      if (batch->open != 0)
        m_Alone.Select(batch->pixels.Values(), batch->pixels.Listed().Between(0, m_End), batch->begins);
  }

  template <class Real>
  void SelectInGroups(RocInGroups<Real>& roc)
  {
    m_Unknown.clear();
    m_Rest.clear();
    for (const DateGroups::Group& group : m_Groups.Groups())
      if (const auto* turns = group.size >= LeastKnownGroup ? roc.known.Find(group, m_End) : nullptr)
        SelectInGroup(roc, *turns, group);
      else if (group.size >= LeastGroup)
        m_Unknown.push_back(&group);
      else
        for (int pixel = group.first; pixel >= 0; pixel = m_Groups.Next(pixel))
          m_Rest.push_back(pixel);
    const int atOnce = m_End <= MostJointDates ? PartWidth : 1;
    for (int first = 0, total = static_cast<int>(m_Unknown.size()); first < total; first += atOnce)
    {
      const int count = std::min(atOnce, total - first);
      const auto* turns = roc.known.Record(&m_Unknown[first], count, m_End);
      for (int group = 0; group < count; ++group)
        SelectInGroup(roc, turns[group], *m_Unknown[first + group]);
    }
  }

  template <class Real>
  void SelectInGroup(RocInGroups<Real>& roc, const typename RocInGroups<Real>::Turns& turns,
                     const DateGroups::Group& group)
  {
    for (int next = group.first; next >= 0;)
    {
      // Spare lanes repeat the group's last member.
      int pixels[Width], size = 0;
      const Value* values[Width];
      for (int lane = 0; lane < Width; ++lane)
      {
        size += next >= 0 ? 1 : 0;
        pixels[lane] = next >= 0 ? next : pixels[lane - 1];
        values[lane] = ValuesOf(pixels[lane]);
        next = m_Groups.Next(pixels[lane]);
      }
      Row<float> begins;
      roc.Select(turns, values, begins);
      for (int lane = 0; lane < size; ++lane)
        if (std::isnan(BeginOf(pixels[lane]) = begins[lane]))
          m_Rest.push_back(pixels[lane]);
    }
  }

  /** The pixels of small groups, and those in doubt, are gathered into batches of their own. */
  void SelectTheRest()
  {
    for (std::size_t first = 0; first < m_Rest.size(); first += Width)
    {
      int pixels[Width];
      for (int lane = 0; lane < Width; ++lane)
      {
        pixels[lane] = m_Rest[std::min(first + lane, m_Rest.size() - 1)];
        m_Gathered.Adopt(lane, m_Batches[pixels[lane] / Width].pixels, pixels[lane] % Width, m_End);
      }
      m_Gathered.FindDates();
      Row<float> begins;
      m_Alone.Select(m_Gathered.Values(), m_Gathered.Listed().Between(0, m_End), begins);
      for (int lane = 0; lane < Width; ++lane)
        BeginOf(pixels[lane]) = begins[lane];
    }
  }

  RocAlone m_Alone;
  RocInGroups<float> m_ShortGroups;
  RocInGroups<double> m_LongGroups;
  DateGroups m_Groups;
  std::vector<const DateGroups::Group*> m_Unknown;
  std::vector<int> m_Rest;
  Batch<Value> m_Gathered;

  OpenBatch<Value>* m_Batches = nullptr;
  int m_End = 0;
  int m_MostBatches;
  /** Holding many batches at once costs cache, even where no groups are found among them. */
  BackOff m_BackOff;
};
} // namespace bfast::cpu::HWY_NAMESPACE
