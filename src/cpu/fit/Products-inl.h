// The sums behind X'X come from a table, with a row for each run of dates. Every pixel adds its rows in the order of
// time, so its sums do not depend on its batch. Until they are transposed, the lanes are the columns of one pixel's
// sums.

namespace bfast::cpu::HWY_NAMESPACE
{
template <class Real>
class ProductSums
{
public:
  ProductSums(const PlanView& plan, const SubsetSums<Real>& table)
    : m_Plan(plan), m_Table(table), m_Summed(plan.observationCount), m_Places(plan.observationCount / DatesPerRun + 1),
      m_OfLanes(table.columns), m_Carried(table.columns), m_Sums(table.columns)
  {
  }

  void Forget() { m_CarriedRuns = 0; }

  /** Sums the stable history, with its outliers. The sums go on from the last call, so call `Forget` first unless
   * this history extends that one. Returns false if the dates are those of the last call, whose sums then serve. */
  HWY_NOINLINE bool Sum(const LaneHistory& history)
  {
    if (m_SummedEnd == history.end && history.stable.Equals(m_Summed, history.end))
      return false;
    m_SummedEnd = history.end;
    for (int word = 0; word <= history.end / DatesPerWord; ++word)
      m_Summed.Word(word) = history.stable.Word(word);
    FindPlaces(history);
    // Lanes that share their dates now may not in a later window.
    const bool once = history.isShared && m_Plan.periodCount == 1;
    SumColumns<MostVectors>(0, once ? 1 : Width);
    m_CarriedRuns = history.end / DatesPerRun;
    for (std::ptrdiff_t first = 0; first < m_Table.columns; first += Side)
      for (std::ptrdiff_t lane = 0; lane < Width; lane += Side)
      {
        Vec<Tag> tile[Side];
        for (std::ptrdiff_t pixel = 0; pixel < Side; ++pixel)
          tile[pixel] = Load(tag, OfLane(m_OfLanes, once ? 0 : lane + pixel) + first);
        Transpose(tag, tile);
        for (std::ptrdiff_t column = 0; column < Side; ++column)
          Store(tile[column], tag, &m_Sums[first + column][lane]);
      }
    return true;
  }

  HWY_NOINLINE void DropOutliers(const LaneHistory& history)
  {
    m_SummedEnd = -1;
    const std::ptrdiff_t count = m_Plan.productCount;
    for (const auto [date, lanes] : history.outliers)
      for (std::ptrdiff_t lane = 0; lane < Width; lane += Side)
      {
        const Vec<Tag> weight = IfThenElseZero(MaskOf(tag, lanes >> lane), Set(tag, 1));
        const Real* products = m_Table.OfDate(date);
        for (std::ptrdiff_t column = 0; column < count; ++column)
          Store(NegMulAdd(weight, Set(tag, products[column]), LanesOf(tag, m_Sums[column], lane)), tag,
                &m_Sums[column][lane]);
      }
  }

  /** There is a row for each of the plan's products. */
  const Row<Real>* Sums() const { return m_Sums.data(); }

private:
  using Tag = ScalableTag<Real>;
  static constexpr Tag tag{};
  static constexpr std::ptrdiff_t Side = HWY_LANES(Real);
  static constexpr int DatesPerRun = SubsetSums<Real>::DatesPerRun;
  /** So many pixels with so many vectors each keep the adders busy, and fit in the registers. */
  static constexpr std::ptrdiff_t PixelsAtOnce = std::min<std::ptrdiff_t>(4, Width);
  static constexpr int MostVectors = 3;

  Real* OfLane(Rows<Real>& sums, std::ptrdiff_t lane) const
  {
    return reinterpret_cast<Real*>(sums.data()) + lane * m_Table.columns;
  }

  HWY_INLINE void FindPlaces(const LaneHistory& history)
  {
    const WordVector columns = Set(words, static_cast<std::uint32_t>(m_Table.columns));
    Row<std::uint32_t>* places = m_Places.data();
    for (unsigned run = std::max(m_CarriedRuns, history.begin / DatesPerRun), end = history.end;
         run * DatesPerRun <= end; ++run)
    {
      const WordVector word = Get(history.stable.Word(static_cast<int>(run * DatesPerRun / DatesPerWord)));
      const WordVector subset = ShiftRightSame(word, static_cast<int>(run * DatesPerRun % DatesPerWord));
      Put(*places++, Mul(OrAnd(Set(words, run << DatesPerRun), subset, Set(words, (1U << DatesPerRun) - 1)), columns));
    }
    m_PlacesEnd = places;
  }

  /** Sums all columns from `first` on for the first so many lanes, as many at a time as the registers hold. */
  template <int Vectors>
  HWY_INLINE void SumColumns(std::ptrdiff_t first, std::ptrdiff_t lanes)
  {
    for (; first + Vectors * Side <= m_Table.columns; first += Vectors * Side)
      for (std::ptrdiff_t lane = 0; lane < lanes; lane += PixelsAtOnce)
        SumPixels<Vectors>(first, lane);
    if constexpr (Vectors > 1)
      SumColumns<Vectors - 1>(first, lanes);
  }

  template <int Vectors>
  HWY_INLINE void SumPixels(std::ptrdiff_t first, std::ptrdiff_t lane)
  {
    const Real* table = m_Table.sums.get() + first;
    Vec<Tag> sums[PixelsAtOnce][Vectors];
    const auto forEachSum = [&](const auto& visit) HWY_ATTR
    {
      for (std::ptrdiff_t pixel = 0; pixel < PixelsAtOnce; ++pixel)
        for (std::ptrdiff_t i = 0; i < Vectors; ++i)
          visit(sums[pixel][i], lane + pixel, i * Side);
    };
    forEachSum([&](Vec<Tag>& sum, std::ptrdiff_t pixel, std::ptrdiff_t column) HWY_ATTR
               { sum = m_CarriedRuns > 0 ? Load(tag, OfLane(m_Carried, pixel) + first + column) : Zero(tag); });
    // The last run is not whole, and so is not carried.
    const Row<std::uint32_t>* places = m_Places.data();
    for (; places + 1 != m_PlacesEnd; ++places)
      forEachSum([&](Vec<Tag>& sum, std::ptrdiff_t pixel, std::ptrdiff_t column) HWY_ATTR
                 { sum = Add(sum, Load(tag, table + (*places)[pixel] + column)); });
    forEachSum(
        [&](Vec<Tag>& sum, std::ptrdiff_t pixel, std::ptrdiff_t column) HWY_ATTR
        {
          if (m_Plan.periodCount > 1)
            Store(sum, tag, OfLane(m_Carried, pixel) + first + column);
          Store(Add(sum, Load(tag, table + (*places)[pixel] + column)), tag, OfLane(m_OfLanes, pixel) + first + column);
        });
  }

  const PlanView& m_Plan;
  const SubsetSums<Real>& m_Table;
  /** The sums are those of these dates, unless their end is -1. */
  LaneDates m_Summed;
  int m_SummedEnd = -1;
  /** For each run of the history, these are the places in the table of each lane's subset. */
  Rows<std::uint32_t> m_Places;
  const Row<std::uint32_t>* m_PlacesEnd = nullptr;
  /** These are the sums pixel after pixel, in rows only for their alignment. */
  Rows<Real> m_OfLanes;
  /** These are the same sums over so many whole runs, from which a later window goes on. */
  Rows<Real> m_Carried;
  int m_CarriedRuns = 0;
  Rows<Real> m_Sums;
};
} // namespace bfast::cpu::HWY_NAMESPACE
