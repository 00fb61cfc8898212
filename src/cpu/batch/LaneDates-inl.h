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
} // namespace bfast::cpu::HWY_NAMESPACE
