namespace bfast::cpu::HWY_NAMESPACE
{
/** A batch turns stored pixels, one a lane, into rows of values, one a date. Values are floats where those hold them
 * exactly, which halves the traffic, and else doubles. */
template <class Value>
class Batch
{
public:
  explicit Batch(const Tables& tables)
    : m_Tables(tables), m_Plan(tables.plan), m_Values(m_Plan.sourceCount + DatesPerWord),
      m_Valid(m_Plan.observationCount), m_Listed(m_Plan.observationCount)
  {
  }

  /** Takes the pixels from `first` on, and records those that are masked. Returns the lanes of the others. Lanes past
   * the end of the block repeat its last pixel. */
  LaneBits Read(const BlockView& block, std::ptrdiff_t first, float* results)
  {
    const int count = static_cast<int>(std::min(Width, block.pixelCount - first));
    LaneBits open = (1U << count) - 1;
    for (int lane = 0; lane < count && block.mask != nullptr; ++lane)
      if (block.IsMasked(first + lane))
      {
        open &= ~(1U << lane);
        RecordMasked(m_Plan.resultBandCount, results + (first + lane) * m_Plan.resultBandCount);
      }
    if (open == 0)
      return open;
    VisitSampleType(block.type,
                    [&](auto sample)
                    {
                      using Sample = decltype(sample);
                      if constexpr (std::is_same_v<Value, double> || std::is_same_v<TagFor<Sample>, Floats>)
                        ReadAs(StoredPixels<Sample>(block, first, count));
                    });
    return open;
  }

  /** Makes a lane the copy of another batch's, up to `end`. Once all are taken, FindDates must follow. */
  void Adopt(int lane, const Batch& other, int otherLane, int end)
  {
    Row<Value>* values = m_Values.data();
    const Row<Value>* others = other.m_Values.data();
    for (int i = 0; i < end; ++i)
      values[i][lane] = others[i][otherLane];
  }

  /** Notes which dates each lane has, and lists those that any has. */
  void FindDates()
  {
    // A batch without gaps is usually followed by another, whose dates are then known.
    if (m_IsComplete && HasNoGaps())
      return;
    MarkValid();
    ListDates();
  }

  /** These do what LaneDates does, with a shortcut for a batch without gaps. */
  HWY_INLINE FloatVector Find(int begin, int end, FloatVector steps) const
  {
    return m_IsComplete ? Add(steps, Set(floats, static_cast<float>(begin - 1))) : m_Valid.Find(begin, end, steps);
  }
  HWY_INLINE FloatVector Count(int begin, int end) const
  {
    return m_IsComplete ? Set(floats, static_cast<float>(end - begin)) : m_Valid.Count(begin, end);
  }

  const Row<Value>* Values() const { return m_Values.data(); }
  const LaneDates& Valid() const { return m_Valid; }
  const DateList& Listed() const { return m_Listed; }

  /** Returns a value that may be stored in a result. The NaNs in the rows have other bits for each way of reading, so
   * this gives the same NaN for every gap. */
  double ValueAt(int date, int lane) const { return IsValid(m_Values[date][lane]) ? m_Values[date][lane] : NAN; }

  /** Copies a lane's values to `room`, which takes one for each observation. */
  Series CopySeries(int lane, double* room) const
  {
    for (int i = 0; i < m_Plan.observationCount; ++i)
      room[i] = m_Values[i][lane];
    return {room, 1};
  }

  /** Returns how far apart CopyAllSeries puts the series. */
  std::ptrdiff_t SeriesLength() const { return (m_Plan.observationCount + PartWidth - 1) / PartWidth * PartWidth; }

  HWY_NOINLINE void CopyAllSeries(double* room) const
  {
    const std::ptrdiff_t length = SeriesLength();
    for (std::ptrdiff_t first = 0; first < length; first += PartWidth)
      for (int part = 0; part < Parts; ++part)
      {
        DoubleVector tile[PartWidth];
        for (std::ptrdiff_t i = 0; i < PartWidth; ++i)
          tile[i] = Get(m_Values[first + i], part);
        Transpose(doubles, tile);
        for (std::ptrdiff_t lane = 0; lane < PartWidth; ++lane)
          StoreU(tile[lane], doubles, room + (part * PartWidth + lane) * length + first);
      }
  }

private:
  template <class Sample>
  void ReadAs(const StoredPixels<Sample>& pixels)
  {
    if constexpr (IsShort<Sample> && std::is_same_v<Value, float>)
      if (ReadInWords(m_Tables, pixels, m_Values.data(), m_Valid))
        return ListDates();
    m_Tables.plain ? ReadRows<true>(m_Tables, pixels, m_Values.data())
                   : ReadRows<false>(m_Tables, pixels, m_Values.data());
    if constexpr (std::is_same_v<Value, double>)
      if (m_Plan.sourceCount != m_Plan.observationCount)
        AverageSameDays();
    if (m_Plan.fill)
      Fill();
    FindDates();
  }

  /** This works in place, as an observation's row never comes after those of its sources. */
  void AverageSameDays()
  {
    for (int i = 0; i < m_Plan.observationCount; ++i)
    {
      const int first = m_Plan.observations[i].firstSource;
      const int last = first + m_Plan.observations[i].sourceCount;
      for (int part = 0; part < Parts; ++part)
      {
        DoubleVector sum = Zero(doubles);
        DoubleVector count = Zero(doubles);
        for (int source = first; source < last; ++source)
        {
          const DoubleVector value = Get(m_Values[source], part);
          sum = Add(sum, IfThenElseZero(Present(value), value));
          count = Add(count, IfThenElseZero(Present(value), Set(doubles, 1)));
        }
        Put(m_Values[i], part, last - first == 1 ? Get(m_Values[first], part) : Div(sum, count));
      }
    }
  }

  void Fill()
  {
    ForEachVector<Value>(
        [&](auto tag, std::ptrdiff_t lane) HWY_ATTR
        {
          auto carried = Missing(tag);
          for (int i = 0; i < m_Plan.observationCount && !AllTrue(tag, Present(carried)); ++i)
            carried = IfThenElse(Present(carried), carried, Load(tag, &m_Values[i][lane]));
          for (int i = 0; i < m_Plan.observationCount; ++i)
          {
            const auto value = Load(tag, &m_Values[i][lane]);
            carried = IfThenElse(Present(value), value, carried);
            Store(carried, tag, &m_Values[i][lane]);
          }
        });
  }

  void ListDates()
  {
    const int count = m_Plan.observationCount;
    m_Listed.List(m_Valid, count);
    const Dates dates = m_Listed.Between(0, count);
    m_IsComplete = dates.Count() == count && HasAll(m_Valid.Count(0, count), dates);
  }

  /** A gap makes the sum of all values NaN. So may an overflow, which only costs the shortcut. */
  HWY_NOINLINE bool HasNoGaps() const
  {
    constexpr int RowsAtOnce = 8;
    FloatVector sums[RowsAtOnce];
    Clear(floats, sums, RowsAtOnce);
    const Row<Value>*row = m_Values.data(), *end = row + m_Plan.observationCount;
    for (; end - row >= RowsAtOnce; row += RowsAtOnce)
      for (int i = 0; i < RowsAtOnce; ++i)
        sums[i] = Add(sums[i], Narrow(row[i]));
    for (; row != end; ++row)
      sums[0] = Add(sums[0], Narrow(*row));
    for (int i = 1; i < RowsAtOnce; ++i)
      sums[0] = Add(sums[0], sums[i]);
    return AllTrue(floats, Present(sums[0]));
  }

  HWY_NOINLINE void MarkValid()
  {
    constexpr int DatesAtOnce = 8;
    const int count = m_Plan.observationCount;
    const Row<Value>* rows = m_Values.data();
    for (int word = 0; word <= count / DatesPerWord; ++word)
    {
      WordVector bits = Zero(words);
      for (int first = 0; first < DatesPerWord && word * DatesPerWord + first < count; first += DatesAtOnce)
      {
        WordVector some = Zero(words);
        for (int bit = 0; bit < DatesAtOnce; ++bit)
          some = AddIf(RebindMask(words, Present(Narrow(*rows++))), some, Set(words, 1U << bit));
        bits = Or(bits, ShiftLeftSame(some, first));
      }
      Put(m_Valid.Word(word), And(bits, Set(words, word < count / DatesPerWord ? ~0U : BitsBefore(count))));
    }
  }

  const Tables& m_Tables;
  const PlanView& m_Plan;
  /** Spare rows follow those of the sources, so that rows can be read several at a time. */
  Rows<Value> m_Values;
  LaneDates m_Valid;
  DateList m_Listed;
  /** Whether every lane has every date. */
  bool m_IsComplete = false;
};

/** Returns how many batches are searched together for pixels with the same dates. More would leave a core's cache. */
template <class Value>
int BatchesInCache(const PlanView& plan)
{
  constexpr std::ptrdiff_t CacheBytes = 256 << 10;
  return static_cast<int>(
      std::max<std::ptrdiff_t>(1, CacheBytes / sizeof(Row<Value>) / (plan.sourceCount + DatesPerWord)));
}
} // namespace bfast::cpu::HWY_NAMESPACE
