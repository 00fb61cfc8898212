namespace bfast::cpu::HWY_NAMESPACE
{
/** Whether every lane has all of the dates, given how many of them each one has. */
HWY_INLINE bool HasAll(FloatVector counts, Dates dates)
{
  return AllTrue(floats, Eq(counts, Set(floats, static_cast<float>(dates.Count()))));
}

/** This lists the dates on which some lane has a value. The others would only add zeros. */
class DateList
{
public:
  explicit DateList(int observationCount)
    : m_Dates(observationCount + DatesPerWord + Width), m_Listed(observationCount / DatesPerWord + Width),
      m_CountsBefore(m_Listed.size())
  {
  }

  HWY_NOINLINE void List(const LaneDates& lanes, int end)
  {
    const Row<std::uint32_t>* ofLanes = &lanes.Word(0);
    for (std::ptrdiff_t first = 0; first <= end / DatesPerWord; first += Width)
    {
      WordVector tile[Width];
      LoadTransposed(
          words, [&](int i) { return ofLanes[first + i].lanes; }, tile);
      for (int i = 1; i < Width; ++i)
        tile[0] = Or(tile[0], tile[i]);
      StoreU(tile[0], words, &m_Listed[first]);
    }
    const std::uint32_t* listed = m_Listed.data();
    std::int32_t *dates = m_Dates.data(), *countsBefore = m_CountsBefore.data();
    std::ptrdiff_t count = 0;
    IntegerVector first = Zero(integers);
    for (std::ptrdiff_t word = 0; word <= end / DatesPerWord; ++word)
    {
      const std::uint32_t bits = listed[word];
      countsBefore[word] = static_cast<int>(count);
      for (int bit = 0; bit < DatesPerWord; bit += Width, first = Add(first, Set(integers, Width)))
        count += PackNumbers(first, bits >> bit & AllLanes, dates + count);
    }
  }

  HWY_INLINE Dates Between(int begin, int end) const { return {From(begin), From(end)}; }

  /** Returns the place of the first listed date that is not before this one. */
  HWY_INLINE const int* From(unsigned date) const
  {
    const unsigned word = date / DatesPerWord;
    return FromWord(word) + __builtin_popcount(m_Listed[word] & BitsBefore(date));
  }

  HWY_INLINE const int* FromWord(std::ptrdiff_t word) const { return m_Dates.data() + m_CountsBefore[word]; }

private:
  std::vector<std::int32_t> m_Dates;
  /** For each word, these are the dates that some lane has, and the count of those before it. */
  std::vector<std::uint32_t> m_Listed;
  std::vector<int> m_CountsBefore;
};
} // namespace bfast::cpu::HWY_NAMESPACE
