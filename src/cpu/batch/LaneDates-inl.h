namespace bfast::cpu::HWY_NAMESPACE
{
/** This says which observations each pixel of a batch has, as a bit each. */
class LaneDates
{
public:
  explicit LaneDates(int observationCount) : m_Words(observationCount / DatesPerWord + Width) {}

  Row<std::uint32_t>& Word(int word) { return m_Words[word]; }
  const Row<std::uint32_t>& Word(int word) const { return m_Words[word]; }

  bool Has(int lane, int date) const { return (m_Words[date / DatesPerWord][lane] >> date % DatesPerWord & 1) != 0; }

  /** Takes the other's dates from each lane's begin up to `end`. Later words are left as they were. */
  HWY_INLINE void Take(const LaneDates& other, IntegerVector begins, int end)
  {
    for (int word = 0; word <= end / DatesPerWord; ++word)
    {
      const IntegerVector skipped = Sub(begins, Set(integers, word * DatesPerWord));
      const WordVector shift = BitCast(words, Min(Max(skipped, Zero(integers)), Set(integers, DatesPerWord - 1)));
      const WordVector kept = And(other.Between(word, 0, end), Shl(Set(words, ~0U), shift));
      Put(m_Words[word], IfThenElseZero(RebindMask(words, Lt(skipped, Set(integers, DatesPerWord))), kept));
    }
  }

  /** Both must have been taken with this end. */
  HWY_INLINE bool Equals(const LaneDates& other, int end) const
  {
    WordVector differ = Zero(words);
    for (int word = 0; word <= end / DatesPerWord; ++word)
      differ = Or(differ, Xor(Get(m_Words[word]), Get(other.m_Words[word])));
    return AllTrue(words, Eq(differ, Zero(words)));
  }

  /** Adds the lanes to groups that compare the dates before `end`. They are the pixels from `firstPixel` on. */
  HWY_INLINE void AddTo(DateGroups& groups, int firstPixel, LaneBits lanes, int end) const
  {
    const auto ofLaneBefore = IndicesFromVec(words, Max(Iota(integers, -1), Zero(integers)));
    WordVector differ = Zero(words);
    for (int word = 0; word * DatesPerWord < end; ++word)
      differ = Or(differ, Xor(Between(word, 0, end), TableLookupLanes(Between(word, 0, end), ofLaneBefore)));
    groups.Add(firstPixel, lanes, BitsOf(words, Eq(differ, Zero(words))), Column(m_Words.data(), 0));
  }

  HWY_INLINE FloatVector Count(int begin, int end) const
  {
    WordVector count = Zero(words);
    for (int word = begin / DatesPerWord; word * DatesPerWord < end; ++word)
      count = Add(count, PopulationCount(Between(word, begin, end)));
    return ConvertTo(floats, BitCast(integers, count));
  }

  /** Returns each lane's observation number `steps` from `begin` on, counted from 1. Lanes without one get anything. */
  HWY_INLINE FloatVector Find(int begin, int end, FloatVector steps) const
  {
    IntegerVector left = ConvertTo(integers, steps);
    IntegerVector date = Zero(integers), rank = date, bits = date;
    for (int word = begin / DatesPerWord; word * DatesPerWord < end; ++word)
    {
      const auto isAhead = Gt(left, Zero(integers));
      date = IfThenElse(isAhead, Set(integers, word * DatesPerWord), date);
      rank = IfThenElse(isAhead, left, rank);
      bits = IfThenElse(isAhead, BitCast(integers, Between(word, begin, end)), bits);
      left = Sub(left, BitCast(integers, PopulationCount(Between(word, begin, end))));
    }
    // Within its word, the date is found by halving.
    for (int half = DatesPerWord / 2; half > 0; half /= 2)
    {
      const WordVector lowerHalf = And(BitCast(words, bits), Set(words, (1U << half) - 1));
      const IntegerVector below = BitCast(integers, PopulationCount(lowerHalf));
      const auto isAbove = Gt(rank, below);
      date = AddIf(isAbove, date, Set(integers, half));
      rank = Sub(rank, IfThenElseZero(isAbove, below));
      bits = IfThenElse(isAbove, ShiftRightSame(bits, half), bits);
    }
    return ConvertTo(floats, date);
  }

private:
  HWY_INLINE WordVector Between(int word, int begin, int end) const
  {
    return And(Get(m_Words[word]), Set(words, BitsBefore(word, end) & ~BitsBefore(word, begin)));
  }

  /** Spare words follow, so that they can be read a tile at a time. */
  Rows<std::uint32_t> m_Words;
};

/** This lists the dates on which some lane has a value. The others would only add zeros. */
class DateList
{
public:
  explicit DateList(int observationCount)
    : m_Dates(observationCount + DatesPerWord + Width), m_Listed(observationCount / DatesPerWord + Width),
      m_Unshared(m_Listed), m_CountsBefore(m_Listed.size())
  {
  }

  HWY_NOINLINE void List(const LaneDates& lanes, int end)
  {
    int count = 0;
    for (int first = 0; first <= end / DatesPerWord; first += Width)
    {
      WordVector tile[Width];
      for (int i = 0; i < Width; ++i)
        tile[i] = Get(lanes.Word(first + i));
      Transpose(words, tile);
      WordVector some = tile[0], all = some;
      for (const WordVector& ofLane : tile)
      {
        some = Or(some, ofLane);
        all = And(all, ofLane);
      }
      StoreU(some, words, &m_Listed[first]);
      StoreU(AndNot(all, some), words, &m_Unshared[first]);
    }
    for (int word = 0; word <= end / DatesPerWord; ++word)
    {
      m_CountsBefore[word] = count;
      for (int bit = 0; bit < DatesPerWord; bit += Width)
        count += static_cast<int>(Pack(CountingFrom(integers, word * DatesPerWord + bit),
                                       MaskOf(integers, m_Listed[word] >> bit), integers, &m_Dates[count]));
    }
  }

  Dates Between(int begin, int end) const
  {
    return {m_Dates.data() + CountBefore(begin), m_Dates.data() + CountBefore(end)};
  }

  /** Whether every lane has all of the listed dates between these. */
  bool AreShared(int begin, int end) const
  {
    std::uint32_t unshared = 0;
    for (int word = begin / DatesPerWord; word * DatesPerWord < end; ++word)
      unshared |= m_Unshared[word] & BitsBefore(word, end) & ~BitsBefore(word, begin);
    return unshared == 0;
  }

private:
  HWY_INLINE int CountBefore(int date) const
  {
    const int word = date / DatesPerWord;
    return m_CountsBefore[word] + __builtin_popcount(m_Listed[word] & BitsBefore(word, date));
  }

  std::vector<std::int32_t> m_Dates;
  /** For each word, these are the dates that some lane has, those of them that another lacks, and the dates before. */
  std::vector<std::uint32_t> m_Listed, m_Unshared;
  std::vector<int> m_CountsBefore;
};
} // namespace bfast::cpu::HWY_NAMESPACE
