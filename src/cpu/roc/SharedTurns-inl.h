// How regressors are rotated in depends on the dates alone, and clouds are much wider than a batch. So a batch mostly
// starts its walk back on the very dates of the batch before, whose turns then serve again: all of them without gaps.

namespace bfast::cpu::HWY_NAMESPACE
{
/** This remembers one window's turns. Its arithmetic is RocWalk::Step's, so no result depends on its memory. */
class SharedTurns
{
public:
  /** Takes a walk that has just begun through as many dates as it can, and returns how many are left. */
  template <class Value, int FixedTerms>
  HWY_NOINLINE int Advance(const Batch<Value>& batch, RocWalk<Value, FixedTerms>& walk)
  {
    const int terms = ModelSize<FixedTerms>::Terms(walk.plan);
    const int count = Compare(batch, walk.dates, MostNumbers / walk.plan.periodCount / RecordSize(terms));
    if (count < terms)
      return walk.dates.Count();
    if (count > m_Recorded)
      Record<FixedTerms>(walk.plan, count);

    for (int part = 0; part < Parts; ++part)
      Replay(walk, part, count);
    return walk.dates.Count() - count;
  }

private:
  /** This limit is for all windows of a thread together. */
  static constexpr int MostNumbers = 1 << 18;

  /** A date's record is its turn, three numbers a term and a scale, and then the factor after it. */
  static constexpr int TurnSize(int terms) { return 3 * terms + 1; }
  static constexpr int RecordSize(int terms) { return TurnSize(terms) + Triangle(terms); }

  /** Counts the last dates that all lanes have and share with the remembered ones, and remembers any that differ. */
  template <class Value>
  HWY_INLINE int Compare(const Batch<Value>& batch, Dates dates, int most)
  {
    most = std::min(most, dates.Count());
    const auto agrees = [&](int count) { return count < most && batch.IsComplete(dates.last[-1 - count]); };
    int same = 0;
    while (agrees(same) && same < static_cast<int>(m_Dates.size()) && m_Dates[same] == dates.last[-1 - same])
      ++same;
    if (!agrees(same))
      return same;
    m_Recorded = std::min(m_Recorded, same);
    m_Dates.resize(same);
    for (int count = same; agrees(count); ++count)
      m_Dates.push_back(dates.last[-1 - count]);
    return same;
  }

  template <int FixedTerms>
  HWY_NOINLINE void Record(const PlanView& plan, int count)
  {
    const int terms = ModelSize<FixedTerms>::Terms(plan);
    m_Records.resize(std::max(m_Records.size(), static_cast<std::size_t>(count) * RecordSize(terms)));
    double* record = m_Records.data() + static_cast<std::ptrdiff_t>(m_Recorded) * RecordSize(terms);
    LaneRotations<FixedTerms> rotations(plan);
    if (m_Recorded > 0)
      rotations.LoadFactor(record - Triangle(terms));
    for (; m_Recorded < count; ++m_Recorded, record += RecordSize(terms))
    {
      Turn<FixedTerms> turn;
      turn.weight = Zero(doubles);
      rotations.AddRow(plan.Regressors(m_Dates[m_Recorded]), Zero(doubles), FirstN(doubles, PartWidth), turn);
      for (int term = 0; term < terms; ++term)
      {
        record[term] = GetLane(turn.entry[term]);
        record[terms + term] = GetLane(turn.keep[term]);
        record[2 * terms + term] = GetLane(turn.gain[term]);
      }
      record[TurnSize(terms) - 1] = GetLane(Sqrt(turn.weight));
      rotations.SaveFactor(record + TurnSize(terms));
    }
  }

  template <class Value, int FixedTerms>
  HWY_NOINLINE void Replay(RocWalk<Value, FixedTerms>& walk, int part, int count) const
  {
    const int terms = ModelSize<FixedTerms>::Terms(walk.plan);
    // These are copies, which can stay in registers.
    const Row<Value>* values = walk.values;
    const int* date = walk.dates.last;
    RocStep<double>* step = walk.steps + walk.dates.Count();
    RocTotals<Doubles> totals = walk.totals[part];
    LaneRotations<FixedTerms> rotations(walk.plan);
    const double* record = m_Records.data();
    for (int row = 0; row < count; ++row, record += RecordSize(terms))
    {
      Turn<FixedTerms> turn;
      for (int term = 0; term < terms; ++term)
      {
        turn.entry[term] = Set(doubles, record[term]);
        turn.keep[term] = Set(doubles, record[terms + term]);
        turn.gain[term] = Set(doubles, record[2 * terms + term]);
      }
      const DoubleVector remainder = rotations.AddValue(turn, Sub(Get(values[*--date], part), totals.level));
      NoteRow(totals, Present(totals.level), Mul(remainder, Set(doubles, record[TurnSize(terms) - 1])), *--step, part);
    }
    rotations.LoadFactor(record - Triangle(terms));
    walk.rotations[part] = rotations;
    walk.totals[part] = totals;
  }

  /** The last date comes first. Turns are recorded only once a second batch has asked for them. */
  std::vector<int> m_Dates;
  int m_Recorded = 0;
  std::vector<double> m_Records;
};
} // namespace bfast::cpu::HWY_NAMESPACE
