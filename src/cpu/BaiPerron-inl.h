// The vector form of core/BaiPerron.cxx. Here the lanes are not pixels but the starts of one pixel's segments:
// they all take the same observation next, so gaps leave no lane idle.

namespace bfast::cpu::HWY_NAMESPACE
{
template <int FixedTerms>
class BaiPerronSelector
{
public:
  explicit BaiPerronSelector(const PlanView& plan) : m_Plan(plan) {}

  int Select(Series series, int end)
  {
    return VisitTerms<FixedTerms>(m_Plan.termCount,
                                  [&](auto terms) HWY_ATTR { return SelectWith<decltype(terms)::value>(series, end); });
  }

private:
  template <int Terms>
  HWY_NOINLINE int SelectWith(Series series, int end)
  {
    const Segmentation history(m_Plan, series, end);
    if (history.maxBreaks == 0)
      return 0;
    const int n = static_cast<int>(history.values.size());
    // Slot 0 is the segment from the first observation; no other starts before `shortest`.
    m_StartOfSlot0 = history.shortest - 1;
    const std::ptrdiff_t groups = (n - history.shortest - m_StartOfSlot0) / PartWidth + 1;
    m_Slots = groups * PartWidth;
    auto& rotations = std::get<std::vector<LaneRotations<Terms>>>(m_Rotations);
    rotations.assign(groups, LaneRotations<Terms>(m_Plan));
    m_Squares.assign(m_Slots, 0);
    m_LongEnough.assign(m_Slots, INFINITY);
    m_Least.assign(history.maxBreaks * m_Slots, INFINITY);

    for (int stop = 1; stop <= n; ++stop)
    {
      Extend(history, stop, rotations.data());
      if (stop < history.shortest || stop > n - history.shortest)
        continue;
      double* least = m_Least.data() + (stop - m_StartOfSlot0);
      least[0] = m_Squares[0];
      for (int breaks = 1; breaks < stop / history.shortest; ++breaks)
        least[breaks * m_Slots] = LeastTotal(history, breaks, stop);
    }

    std::vector<double> squares{m_Squares[0]};
    std::vector<int> lastStarts{0};
    for (int breaks = 1; breaks <= history.maxBreaks; ++breaks)
    {
      squares.push_back(LeastTotal(history, breaks, n));
      const double* before = m_Least.data() + (breaks - 1) * m_Slots;
      int slot = 1;
      while (slot + m_StartOfSlot0 < n - history.shortest && before[slot] + m_LongEnough[slot] != squares.back())
        ++slot;
      lastStarts.push_back(slot + m_StartOfSlot0);
    }
    return history.Choose(squares, lastStarts);
  }

  /** Adds the observation before `stop` to every segment that has started. */
  template <int Terms>
  HWY_INLINE void Extend(const Segmentation& history, int stop, LaneRotations<Terms>* groups)
  {
    const double* regressors = m_Plan.Regressors(history.observations[stop - 1]);
    const DoubleVector value = Set(doubles, history.values[stop - 1]);
    const std::ptrdiff_t started = std::clamp<std::ptrdiff_t>(stop - m_StartOfSlot0, 1, m_Slots);
    for (std::ptrdiff_t slot = 0; slot < started; slot += PartWidth)
    {
      const auto mask = FirstN(doubles, std::min(PartWidth, started - slot));
      LaneRotations<Terms>& rotations = groups[slot / PartWidth];
      Turn<Terms> turn;
      rotations.AddRegressors(regressors, mask, turn);
      const DoubleVector remainder = rotations.AddValue(turn, IfThenElseZero(mask, value));
      const DoubleVector squares = MulAdd(Mul(remainder, turn.weight), remainder, LoadU(doubles, &m_Squares[slot]));
      StoreU(squares, doubles, &m_Squares[slot]);
      const auto longEnough = Le(CountingFrom(doubles, slot + m_StartOfSlot0), Set(doubles, stop - history.shortest));
      StoreU(IfThenElse(longEnough, squares, Set(doubles, INFINITY)), doubles, &m_LongEnough[slot]);
    }
  }

  /** Over all starts of the last segment. */
  HWY_INLINE double LeastTotal(const Segmentation& history, int breaks, int stop) const
  {
    const double* before = m_Least.data() + (breaks - 1) * m_Slots;
    DoubleVector least = Set(doubles, INFINITY);
    for (std::ptrdiff_t slot = (breaks * history.shortest - m_StartOfSlot0) / PartWidth * PartWidth;
         slot <= stop - history.shortest - m_StartOfSlot0; slot += PartWidth)
      least = Min(least, Add(LoadU(doubles, before + slot), LoadU(doubles, &m_LongEnough[slot])));
    return GetLane(MinOfLanes(doubles, least));
  }

  const PlanView& m_Plan;
  int m_StartOfSlot0 = 0;
  std::ptrdiff_t m_Slots = 0;
  std::tuple<std::vector<LaneRotations<FixedTerms>>, std::vector<LaneRotations<3>>, std::vector<LaneRotations<4>>>
      m_Rotations;
  /** By slot: the segment's sum of squares so far, and the same but infinite while it is too short. */
  std::vector<double> m_Squares;
  std::vector<double> m_LongEnough;
  /** By breaks and slot: the least sum of squares of all that precedes the slot's start. */
  std::vector<double> m_Least;
};
} // namespace bfast::cpu::HWY_NAMESPACE
