namespace bfast::cpu::HWY_NAMESPACE
{
/** These are the observations that each lane of a batch is fitted to: its stable history, less any outliers. */
struct LaneHistory
{
  struct Outlier
  {
    int date;
    LaneBits lanes;
  };

  explicit LaneHistory(const PlanView& plan) : stable(plan.observationCount) {}

  template <class Value>
  HWY_INLINE void Start(const Batch<Value>& batch, const Row<float>& laneBegins, int windowBegin)
  {
    Put(begins, ConvertTo(integers, Get(laneBegins)));
    begin = GetLane(MinOfLanes(integers, Get(begins)));
    lastBegin = GetLane(MaxOfLanes(integers, Get(begins)));
    end = windowBegin;
    stable.Take(batch.Valid(), end);
    stable.DropBefore(Get(begins), lastBegin);
    listed = &batch.Listed();
    dates = batch.Listed().Between(begin, end);
    Put(stableCounts, begin == lastBegin ? batch.Count(begin, end) : stable.Count(begin, end));
    isShared = begin == lastBegin && HasAll(Get(stableCounts), dates);
    counts = stableCounts;
    outliers.clear();
  }

  /** Whether the lane is fitted to the observation. */
  bool Keeps(int lane, int date) const
  {
    const auto isIt = [&](const Outlier& outlier) { return outlier.date == date && HasLane(outlier.lanes, lane); };
    return stable.Has(lane, date) && std::none_of(outliers.begin(), outliers.end(), isIt);
  }

  /** Returns the lanes whose stable history has begun by that date. */
  HWY_INLINE Mask<Floats> HaveBegun(int date) const
  {
    return RebindMask(floats, Lt(Get(begins), Set(integers, date + 1)));
  }

  /** Puts NaN in the rows of some dates where a lane's stable history has not begun. */
  HWY_INLINE void BlankUnstable(Dates some, Row<float>* rows) const
  {
    for (int row = 0; row < some.Count() && some.first[row] < lastBegin; ++row)
      Put(rows[row], IfThenElse(HaveBegun(some.first[row]), Get(rows[row]), Missing(floats)));
  }

  /** Puts NaN in the rows of some dates where a lane is not fitted to them. */
  HWY_INLINE void BlankOthers(Dates some, Row<float>* rows) const
  {
    BlankUnstable(some, rows);
    for (const auto [date, lanes] : outliers)
      if (const std::ptrdiff_t row = listed->From(date) - some.first; row >= 0 && row < some.Count())
        Put(rows[row], IfThenElse(MaskOf(floats, lanes), Missing(floats), Get(rows[row])));
  }

  /** Counts the observations that each lane is fitted to, from that one on. */
  HWY_INLINE FloatVector CountKeptFrom(int date) const
  {
    FloatVector count = stable.Count(date, end);
    for (auto outlier = outliers.rbegin(); outlier != outliers.rend() && outlier->date >= date; ++outlier)
      count = AddIf(MaskOf(floats, outlier->lanes), count, Set(floats, -1));
    return count;
  }

  Row<std::int32_t> begins{};
  /** These count each lane's observations with its outliers, and without. */
  Row<float> stableCounts{};
  Row<float> counts{};
  LaneDates stable;
  /** The outliers are in the order of time. */
  std::vector<Outlier> outliers;
  /** These are the first and the last of the lanes' begins, and their common end. */
  int begin = 0, lastBegin = 0, end = 0;
  /** These are the dates between them that some lane has, and the list that they come from. */
  Dates dates{};
  const DateList* listed = nullptr;
  /** Whether every lane's stable history has all of the dates. */
  bool isShared = false;
};
} // namespace bfast::cpu::HWY_NAMESPACE
