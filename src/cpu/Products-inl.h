// The sums behind X'X. They depend only on which dates a pixel has, so each pattern of a few dates is looked up in
// Tables::groupSums. Here the lanes are not pixels but the columns of one pixel's sums.

namespace bfast::cpu::HWY_NAMESPACE
{
class ProductSums
{
public:
  explicit ProductSums(const Tables& tables)
    : m_Tables(tables), m_Columns(tables.paddedProductCount),
      m_Entries(tables.plan.observationCount / DatesPerGroup + 1), m_OfWholeGroups(Width * m_Columns), m_Sums(m_Columns)
  {
  }

  void Restart() { m_WholeGroups = 0; }

  /** A row for each product, summed over the history before `end`. Until Restart, each call continues the last. */
  template <class Value>
  const Row<double>* UpTo(const Row<Value>* values, int end)
  {
    const int dates = end - m_Tables.plan.historyBegin;
    const bool continues = m_WholeGroups > 0;
    const int entryCount = LookUp(values + m_Tables.plan.historyBegin, dates);
    m_WholeGroups = dates / DatesPerGroup;
    for (int part = 0; part < Parts; ++part)
      AddColumns<MostVectors>(part, 0, entryCount, continues);
    return m_Sums.data();
  }

private:
  /** As many for each pixel of a part as the registers hold. */
  static constexpr int MostVectors = 3;

  /** Notes where each lane's subset of each new group lies in the table. Returns how many whole groups it noted. */
  template <class Value>
  HWY_NOINLINE int LookUp(const Row<Value>* rows, int dates)
  {
    const int columns = m_Columns;
    Row<std::int32_t>* entries = m_Entries.data();
    IntegerVector emptySubset = Set(integers, (m_WholeGroups << DatesPerGroup) * columns);
    const auto entryOf = [&](int first, int count) HWY_ATTR
    {
      IntegerVector entry = emptySubset;
      for (int date = 0; date < count; ++date)
        entry = AddIf(RebindMask(integers, Present(Narrow(rows[first + date]))), entry, Set(integers, columns << date));
      return entry;
    };
    int count = 0;
    int first = m_WholeGroups * DatesPerGroup;
    for (; first + DatesPerGroup <= dates; first += DatesPerGroup)
    {
      const IntegerVector entry = entryOf(first, DatesPerGroup);
      Store(entry, integers, entries[count].lanes);
      // A group that no lane has a value in would only add zeros.
      count += AllTrue(integers, Eq(entry, emptySubset)) ? 0 : 1;
      emptySubset = Add(emptySubset, Set(integers, columns << DatesPerGroup));
    }
    Store(entryOf(first, dates - first), integers, entries[count].lanes);
    return count;
  }

  template <int Vectors>
  HWY_INLINE void AddColumns(int part, int first, int entryCount, bool continues)
  {
    for (; first + (Vectors - 1) * PartWidth < m_Tables.plan.productCount; first += Vectors * PartWidth)
      AddEntries<Vectors>(part, first, entryCount, continues);
    if constexpr (Vectors > 1)
      AddColumns<Vectors - 1>(part, first, entryCount, continues);
  }

  /** The entry after the `entryCount` of whole groups is the rest. It is not kept, as the next window completes it. */
  template <int Vectors>
  HWY_NOINLINE void AddEntries(int part, int first, int entryCount, bool continues)
  {
    const double* table = m_Tables.groupSums.get() + first;
    const Row<std::int32_t>* entries = m_Entries.data();
    const std::ptrdiff_t columns = m_Columns;
    double* kept = m_OfWholeGroups.data() + part * PartWidth * columns + first;
    DoubleVector sums[Vectors][PartWidth];
    const auto forEachSum = [&](const auto& visit) HWY_ATTR
    {
      HWY_UNROLL(8)
      for (std::ptrdiff_t pixel = 0; pixel < PartWidth; ++pixel)
        for (std::ptrdiff_t vector = 0; vector < Vectors; ++vector)
          visit(sums[vector][pixel], pixel, vector * PartWidth);
    };
    const auto add = [&](const Row<std::int32_t>& entry) HWY_ATTR
    {
      forEachSum([&](DoubleVector& sum, std::ptrdiff_t pixel, std::ptrdiff_t column) HWY_ATTR
                 { sum = Add(sum, Load(doubles, table + entry[part * PartWidth + pixel] + column)); });
    };

    forEachSum([&](DoubleVector& sum, std::ptrdiff_t pixel, std::ptrdiff_t column) HWY_ATTR
               { sum = continues ? LoadU(doubles, kept + pixel * columns + column) : Zero(doubles); });
    for (int entry = 0; entry < entryCount; ++entry)
      add(entries[entry]);
    if (m_Tables.plan.periodCount > 1)
      forEachSum([&](DoubleVector& sum, std::ptrdiff_t pixel, std::ptrdiff_t column) HWY_ATTR
                 { StoreU(sum, doubles, kept + pixel * columns + column); });
    add(entries[entryCount]);

    Row<double>* rows = m_Sums.data() + first;
    HWY_UNROLL(3)
    for (int vector = 0; vector < Vectors; ++vector)
    {
      Transpose(doubles, sums[vector]);
      for (std::ptrdiff_t column = 0; column < PartWidth; ++column)
        Put(rows[vector * PartWidth + column], part, sums[vector][column]);
    }
  }

  const Tables& m_Tables;
  int m_Columns;
  int m_WholeGroups = 0;
  Rows<std::int32_t> m_Entries;
  /** By lane, then column. */
  std::vector<double> m_OfWholeGroups;
  Rows<double> m_Sums;
};
} // namespace bfast::cpu::HWY_NAMESPACE
