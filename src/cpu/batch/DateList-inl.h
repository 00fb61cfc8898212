namespace bfast::cpu::HWY_NAMESPACE
{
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
