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
    : m_Plan(plan), m_Table(table), m_Summed(plan.observationCount),
      m_Places((plan.observationCount / DatesPerWord + 1) * RunsPerWord), m_OfLanes(table.columns),
      m_Carried(table.columns), m_Sums(table.columns)
  {
  }

  void Forget() { m_CarriedWords = 0; }

  /** Sums the stable history, with its outliers. The sums go on from the last call, so call `Forget` first unless
   * this history extends that one. Returns false if the dates are those of the last call, whose sums then serve. */
  HWY_NOINLINE bool Sum(const LaneHistory& history)
  {
    const bool isSame = m_Summed.Become(history.stable, history.end);
    if (std::exchange(m_SummedEnd, history.end) == history.end && isSame)
      return false;
    FindPlaces(history);
    // Lanes that share their dates now may not in a later window.
    const bool once = history.isShared && m_Plan.periodCount == 1;
    SumColumns<MostVectors>(0, once);
    m_CarriedWords = history.end / DatesPerWord;
    const Real* ofLanes = OfLane(m_OfLanes, 0);
    Row<Real>* sums = m_Sums.data();
    const std::ptrdiff_t columns = m_Table.columns;
    for (std::ptrdiff_t first = 0; first < columns; first += Side)
      for (std::ptrdiff_t lane = 0; lane < Width; lane += Side)
      {
        Vec<Tag> tile[Side];
        for (std::ptrdiff_t i = 0; i < Side && once; ++i)
          tile[i] = Set(tag, ofLanes[first + i]);
        if (!once)
          LoadTransposed(
              tag, [&](int i) { return ofLanes + (lane + i) * columns + first; }, tile);
        for (std::ptrdiff_t column = 0; column < Side; ++column)
          Store(tile[column], tag, &sums[first + column][lane]);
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
        const double* products = m_Plan.products + date * count;
        for (std::ptrdiff_t column = 0; column < count; ++column)
          Store(NegMulAdd(weight, Set(tag, static_cast<Real>(products[column])), LanesOf(tag, m_Sums[column], lane)),
                tag, &m_Sums[column][lane]);
      }
  }

  /** There is a row for each of the plan's products. */
  const Row<Real>* Sums() const { return m_Sums.data(); }

private:
  using Tag = ScalableTag<Real>;
  static constexpr Tag tag{};
  static constexpr std::ptrdiff_t Side = HWY_LANES(Real);
  static constexpr int DatesPerRun = SubsetSums<Real>::DatesPerRun, RunsPerWord = DatesPerWord / DatesPerRun;
  static constexpr int MostVectors = 3;

  Real* OfLane(Rows<Real>& sums, std::ptrdiff_t lane) const
  {
    return reinterpret_cast<Real*>(sums.data()) + lane * m_Table.columns;
  }

  HWY_INLINE void FindPlaces(const LaneHistory& history)
  {
    const WordVector columns = Set(words, static_cast<std::uint32_t>(m_Table.columns));
    const WordVector ofRun = ShiftLeft<DatesPerRun>(columns);
    const int first = std::max(m_CarriedWords, history.begin / DatesPerWord), last = history.end / DatesPerWord;
    WordVector start = Mul(Set(words, first * RunsPerWord), ofRun);
    Row<std::uint32_t>* places = m_Places.data();
    for (const Row<std::uint32_t>*word = &history.stable.Word(first), *end = word + last - first; word <= end; ++word)
      for (int run = 0; run < RunsPerWord; ++run, start = Add(start, ofRun))
      {
        const WordVector subset =
            And(ShiftRightSame(Get(*word), run * DatesPerRun), Set(words, (1U << DatesPerRun) - 1));
        Put(*places++, Add(start, Mul(subset, columns)));
      }
    m_LastWord = places - RunsPerWord;
    m_PlacesEnd = m_LastWord + (history.end % DatesPerWord + DatesPerRun - 1) / DatesPerRun;
  }

  /** Sums all columns from `first` on for the first lane or for all, as many at a time as the registers hold. */
  template <int Vectors>
  HWY_INLINE void SumColumns(std::ptrdiff_t first, bool once)
  {
    // So many pixels keep the adders busy, and fit in the registers.
    constexpr std::ptrdiff_t PixelsAtOnce = std::min<std::ptrdiff_t>(Vectors == 1 ? 8 : 4, Width);
    for (; first + Vectors * Side <= m_Table.columns; first += Vectors * Side)
      if (once)
        SumPixels<Vectors, 1>(m_Table.sums.get() + first, first, 0);
      else
        for (std::ptrdiff_t lane = 0; lane < Width; lane += PixelsAtOnce)
          SumPixels<Vectors, PixelsAtOnce>(m_Table.sums.get() + first, first, lane);
    if constexpr (Vectors > 1)
      SumColumns<Vectors - 1>(first, once);
  }

  template <int Vectors, std::ptrdiff_t PixelsAtOnce>
  HWY_NOINLINE void SumPixels(const Real* table, std::ptrdiff_t first, std::ptrdiff_t lane)
  {
    Vec<Tag> sums[PixelsAtOnce][Vectors];
    const auto forEachSum = [&](const auto& visit) HWY_ATTR
    {
      for (std::ptrdiff_t pixel = 0; pixel < PixelsAtOnce; ++pixel)
        for (std::ptrdiff_t i = 0; i < Vectors; ++i)
          visit(sums[pixel][i], pixel, i * Side);
    };
    forEachSum([&](Vec<Tag>& sum, std::ptrdiff_t pixel, std::ptrdiff_t column) HWY_ATTR
               { sum = m_CarriedWords > 0 ? Load(tag, OfLane(m_Carried, lane + pixel) + first + column) : Zero(tag); });
    const auto add = [&](const Row<std::uint32_t>* places, const Row<std::uint32_t>* end) HWY_ATTR
    {
      for (; places != end; ++places)
        forEachSum([&](Vec<Tag>& sum, std::ptrdiff_t pixel, std::ptrdiff_t column) HWY_ATTR
                   { sum = Add(sum, Load(tag, table + (places->lanes + lane)[pixel] + column)); });
    };
    const auto keep = [&, columns = m_Table.columns](Real* kept) HWY_ATTR
    {
      forEachSum([&](Vec<Tag>& sum, std::ptrdiff_t pixel, std::ptrdiff_t column) HWY_ATTR
                 { Store(sum, tag, kept + pixel * columns + column); });
    };
    add(m_Places.data(), m_LastWord);
    // The last word is not whole, and so is not carried.
    if (m_Plan.periodCount > 1)
      keep(OfLane(m_Carried, lane) + first);
    add(m_LastWord, m_PlacesEnd);
    keep(OfLane(m_OfLanes, lane) + first);
  }

  const PlanView& m_Plan;
  const SubsetSums<Real>& m_Table;
  /** The sums are those of these dates, unless their end is -1. */
  LaneDates m_Summed;
  int m_SummedEnd = -1;
  /** For each run of the history, these are the places in the table of each lane's subset. */
  Rows<std::uint32_t> m_Places;
  const Row<std::uint32_t>*m_LastWord = nullptr, *m_PlacesEnd = nullptr;
  /** These are the sums pixel after pixel, in rows only for their alignment. */
  Rows<Real> m_OfLanes;
  /** These are the same sums over so many whole words, from which a later window goes on. */
  Rows<Real> m_Carried;
  int m_CarriedWords = 0;
  Rows<Real> m_Sums;
};
} // namespace bfast::cpu::HWY_NAMESPACE
