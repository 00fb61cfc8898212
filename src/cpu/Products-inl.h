// The sums behind X'X depend only on which dates a pixel has, and its neighbour has nearly the same ones. So each pixel
// takes sums that are known, and adds or removes the dates that differ. Tables::products makes that exact. Here the
// lanes are not pixels but the columns of one pixel's sums.

namespace bfast::cpu::HWY_NAMESPACE
{
class ProductSums
{
public:
  explicit ProductSums(const Tables& tables)
    : m_Tables(tables), m_Columns(tables.paddedProductCount), m_WordCount(tables.LongestHistory() / DatesPerWord + 1),
      m_Halves(2 * m_WordCount), m_Wanted(m_WordCount), m_Words(Width * m_WordCount), m_OfLanes(Width * m_Columns),
      m_Sums(m_Columns)
  {
  }

  void Restart() { m_Scanned = 0; }

  /** Sums over the history before `end`. Until Restart, the values are those of the last call, and `end` no earlier.
   * Returns false if the sums are as they were. */
  template <class Value>
  bool Update(const Row<Value>* values, int end)
  {
    const int dates = end - m_Tables.plan.historyBegin;
    Scan(values + m_Tables.plan.historyBegin, dates);
    if (!SumLanes(dates))
      return false;
    TransposeSums();
    return true;
  }

  const Row<double>* Sums() const { return m_Sums.data(); }

private:
  /** A word has a bit a date, in whole groups. Each half is made in a lane of integers. */
  using Word = std::uint64_t;
  static constexpr int DatesPerHalf = 31 / DatesPerGroup * DatesPerGroup;
  static constexpr int DatesPerWord = 2 * DatesPerHalf;

  template <class Value>
  HWY_NOINLINE void Scan(const Row<Value>* rows, int dates)
  {
    for (int half = m_Scanned / DatesPerHalf; half < 2 * m_WordCount; ++half)
    {
      const Row<Value>* first = rows + std::min(dates, half * DatesPerHalf);
      const auto bitsOf = [&](int count) HWY_ATTR
      {
        IntegerVector bits = Zero(integers);
        for (int date = count - 1; date >= 0; --date)
          bits = Sub(Add(bits, bits), VecFromMask(integers, RebindMask(integers, Present(Narrow(first[date])))));
        return bits;
      };
      const int left = dates - half * DatesPerHalf;
      Store(left >= DatesPerHalf ? bitsOf(DatesPerHalf) : bitsOf(left), integers, m_Halves[half].lanes);
    }
    m_Scanned = dates;
  }

  HWY_NOINLINE bool SumLanes(int dates)
  {
    const std::ptrdiff_t words = m_WordCount;
    Word* wanted = m_Wanted.data();
    bool changed = false;
    for (std::ptrdiff_t lane = 0; lane < Width; ++lane)
    {
      // What the lane holds is this pixel's in the window before, or before screening, or else another pixel's.
      const std::ptrdiff_t neighbour = (lane + Width - 1) % Width;
      int fromOwn = 0;
      int fromNeighbour = 0;
      for (std::ptrdiff_t word = 0; word < words; ++word)
      {
        wanted[word] = m_Halves[2 * word][lane] | static_cast<Word>(m_Halves[2 * word + 1][lane]) << DatesPerHalf;
        fromOwn += __builtin_popcountll(wanted[word] ^ m_Words[lane * words + word]);
        fromNeighbour += __builtin_popcountll(wanted[word] ^ m_Words[neighbour * words + word]);
      }
      if (fromOwn == 0)
        continue;
      changed = true;
      const int groups = (dates + DatesPerGroup - 1) / DatesPerGroup;
      const bool afresh = std::min(fromOwn, fromNeighbour) > groups;
      SumColumns<MostColumns>(0, lane, fromOwn < fromNeighbour ? lane : neighbour, afresh ? groups : 0);
      for (std::ptrdiff_t word = 0; word < words; ++word)
        m_Words[lane * words + word] = wanted[word];
    }
    return changed;
  }

  /** The registers hold so many columns, which is also what the default model has. */
  static constexpr int MostColumns = 3 * DoublesPerLine;

  /** Sums so many `groups` from their table; or with none, starts from the lane `known`. */
  template <int Columns>
  HWY_INLINE void SumColumns(std::ptrdiff_t first, std::ptrdiff_t lane, std::ptrdiff_t known, int groups)
  {
    const std::ptrdiff_t columns = m_Columns;
    const Word* wanted = m_Wanted.data();
    for (; first + Columns <= columns; first += Columns)
    {
      DoubleVector sums[Columns / PartWidth];
      const auto add = [&](const double* numbers, DoubleVector sign) HWY_ATTR
      {
        for (std::ptrdiff_t i = 0; i < Columns / PartWidth; ++i)
          sums[i] = MulAdd(sign, Load(doubles, numbers + first + i * PartWidth), sums[i]);
      };
      for (std::ptrdiff_t i = 0; i < Columns / PartWidth; ++i)
        sums[i] = groups > 0 ? Zero(doubles) : LoadU(doubles, &m_OfLanes[known * columns + first + i * PartWidth]);

      for (int group = 0; group < groups; ++group)
      {
        const int date = group * DatesPerGroup;
        const Word subset = wanted[date / DatesPerWord] >> date % DatesPerWord & ((1 << DatesPerGroup) - 1);
        add(m_Tables.groupSums.get() + ((group << DatesPerGroup) + subset) * columns, Set(doubles, 1));
      }
      static constexpr double Signs[] = {-1, 1};
      for (std::ptrdiff_t word = 0; word < m_WordCount && groups == 0; ++word)
        for (Word differ = wanted[word] ^ m_Words[known * m_WordCount + word]; differ != 0; differ &= differ - 1)
        {
          const int bit = __builtin_ctzll(differ);
          add(m_Tables.products.get() + (word * DatesPerWord + bit) * columns,
              Set(doubles, Signs[wanted[word] >> bit & 1]));
        }

      for (std::ptrdiff_t i = 0; i < Columns / PartWidth; ++i)
        StoreU(sums[i], doubles, &m_OfLanes[lane * columns + first + i * PartWidth]);
    }
    if constexpr (Columns > DoublesPerLine)
      SumColumns<Columns - DoublesPerLine>(first, lane, known, groups);
  }

  HWY_NOINLINE void TransposeSums()
  {
    const std::ptrdiff_t columns = m_Columns;
    const double* ofLanes = m_OfLanes.data();
    Row<double>* rows = m_Sums.data();
    for (std::ptrdiff_t first = 0; first < m_Tables.plan.productCount; first += PartWidth)
      for (int part = 0; part < Parts; ++part)
      {
        DoubleVector tile[PartWidth];
        for (std::ptrdiff_t pixel = 0; pixel < PartWidth; ++pixel)
          tile[pixel] = LoadU(doubles, ofLanes + (part * PartWidth + pixel) * columns + first);
        Transpose(doubles, tile);
        for (std::ptrdiff_t column = 0; column < PartWidth; ++column)
          Put(rows[first + column], part, tile[column]);
      }
  }

  const Tables& m_Tables;
  std::ptrdiff_t m_Columns;
  std::ptrdiff_t m_WordCount;
  int m_Scanned = 0;
  /** These mark the dates that the pixels have now: those of all, and those of the one at hand. */
  Rows<std::int32_t> m_Halves;
  std::vector<Word> m_Wanted;
  /** These hold each lane's dates, and the sums over them. */
  std::vector<Word> m_Words;
  std::vector<double> m_OfLanes;
  Rows<double> m_Sums;
};
} // namespace bfast::cpu::HWY_NAMESPACE
