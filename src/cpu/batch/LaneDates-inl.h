namespace bfast::cpu::HWY_NAMESPACE
{
/** Calls the visitor with each word from that of `begin` to that of `end`, and its bits from the one up to the other.
 */
template <class Visitor>
HWY_INLINE void ForEachWord(unsigned begin, unsigned end, const Visitor& visit)
{
  std::uint32_t bits = ~BitsBefore(begin);
  unsigned word = begin / DatesPerWord;
  for (; word < end / DatesPerWord; ++word, bits = ~0U)
    visit(static_cast<int>(word), bits);
  visit(static_cast<int>(word), bits & BitsBefore(end));
}

/** This says which observations each pixel of a batch has, as a bit each. */
class LaneDates
{
public:
  explicit LaneDates(int observationCount) : m_Words(observationCount / DatesPerWord + Width) {}

  Row<std::uint32_t>& Word(int word) { return m_Words[word]; }
  const Row<std::uint32_t>& Word(int word) const { return m_Words[word]; }

  bool Has(int lane, int date) const { return (m_Words[date / DatesPerWord][lane] >> date % DatesPerWord & 1) != 0; }

  /** Takes the other's dates before `end`. Later words are left as they were. */
  HWY_INLINE void Take(const LaneDates& other, int end)
  {
    ForEachWord(0, end,
                [to = m_Words.data(), from = other.m_Words.data()](int word, std::uint32_t bits) HWY_ATTR
                { Put(to[word], And(Get(from[word]), Set(words, bits))); });
  }

  /** Drops the dates before each lane's begin. `lastBegin` is the latest of those. */
  HWY_INLINE void DropBefore(IntegerVector begins, int lastBegin)
  {
    for (int word = 0; word * DatesPerWord < lastBegin; ++word, begins = Sub(begins, Set(integers, DatesPerWord)))
    {
      const WordVector shift = BitCast(words, Min(Max(begins, Zero(integers)), Set(integers, DatesPerWord - 1)));
      const WordVector kept = And(Get(m_Words[word]), Shl(Set(words, ~0U), shift));
      Put(m_Words[word], IfThenElseZero(RebindMask(words, Lt(begins, Set(integers, DatesPerWord))), kept));
    }
  }

  /** Copies the other's words up to that of `end`, and returns whether they were the same already. */
  HWY_INLINE bool Become(const LaneDates& other, int end)
  {
    WordVector differ = Zero(words);
    ForEachWord(0, end,
                [&, to = m_Words.data(), from = other.m_Words.data()](int word, std::uint32_t) HWY_ATTR
                {
                  differ = Or(differ, Xor(Get(to[word]), Get(from[word])));
                  to[word] = from[word];
                });
    return AllTrue(words, Eq(differ, Zero(words)));
  }

  /** Adds the lanes to groups that compare the dates before `end`. They are the pixels from `firstPixel` on. */
  HWY_INLINE void AddTo(DateGroups& groups, int firstPixel, LaneBits lanes, int end) const
  {
    const auto ofLaneBefore = IndicesFromVec(words, Max(Iota(integers, -1), Zero(integers)));
    WordVector differ = Zero(words);
    ForEachWord(0, end,
                [&](int word, std::uint32_t bits) HWY_ATTR
                { differ = Or(differ, Xor(Part(word, bits), TableLookupLanes(Part(word, bits), ofLaneBefore))); });
    groups.Add(firstPixel, lanes, BitsOf(words, Eq(differ, Zero(words))), Column(m_Words.data(), 0));
  }

  HWY_INLINE FloatVector Count(int begin, int end) const
  {
    // Counting bits is slow, so words are first added bit by bit, two at a time. `odd` keeps the low bit of each of
    // the 32 sums, and only the carries are counted, each of which stands for two dates.
    const Row<std::uint32_t>*word = &m_Words[begin / DatesPerWord], *last = &m_Words[end / DatesPerWord];
    WordVector count = Zero(words), odd = AndNot(Set(words, BitsBefore(begin)), Get(*word));
    if (word == last)
      return ConvertTo(floats, BitCast(integers, PopulationCount(And(odd, Set(words, BitsBefore(end))))));
    const auto add = [&](WordVector one, WordVector other) HWY_ATTR
    {
      const WordVector either = Xor(one, other);
      count = Add(count, PopulationCount(OrAnd(And(one, other), either, odd)));
      odd = Xor(odd, either);
    };
    for (++word; last - word >= 2; word += 2)
      add(Get(word[0]), Get(word[1]));
    add(word != last ? Get(*word) : Zero(words), And(Get(*last), Set(words, BitsBefore(end))));
    return ConvertTo(floats, BitCast(integers, Add(Add(count, count), PopulationCount(odd))));
  }

  /** Returns each lane's observation number `steps` from `begin` on, counted from 1. Lanes without one get anything. */
  HWY_INLINE FloatVector Find(int begin, int end, FloatVector steps) const
  {
    IntegerVector left = ConvertTo(integers, steps);
    IntegerVector date = Zero(integers), rank = date, bits = date;
    ForEachWord(begin, end,
                [&](int word, std::uint32_t inRange) HWY_ATTR
                {
                  const auto isAhead = Gt(left, Zero(integers));
                  date = IfThenElse(isAhead, Set(integers, word * DatesPerWord), date);
                  rank = IfThenElse(isAhead, left, rank);
                  bits = IfThenElse(isAhead, BitCast(integers, Part(word, inRange)), bits);
                  left = Sub(left, BitCast(integers, PopulationCount(Part(word, inRange))));
                });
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
  HWY_INLINE WordVector Part(int word, std::uint32_t bits) const { return And(Get(m_Words[word]), Set(words, bits)); }

  /** Spare words follow, so that they can be read a tile at a time. */
  Rows<std::uint32_t> m_Words;
};
} // namespace bfast::cpu::HWY_NAMESPACE
