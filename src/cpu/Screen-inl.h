namespace bfast::cpu::HWY_NAMESPACE
{
/** Each residual is compared with a limit, which single precision can call unless they are this close. */
HWY_INLINE FloatVector MarginOf(FloatVector limit, FloatVector sigma)
{
  return Mul(Add(limit, sigma), Set(floats, CloseCall));
}

/** The screener is the vector form of Screen: it drops the outliers of each lane's history. */
template <class Value>
class Screener
{
public:
  explicit Screener(const Tables& tables)
    : m_Tables(tables), m_Kept(tables.plan.screen > 0 ? tables.plan.observationCount : 0), m_Residuals(m_Kept.size())
  {
  }

  /** `history` is what `fits` were fitted to. Returns whether anything was dropped from it. `sure` is zero in lanes
   * that the per-pixel version must screen, and else one. */
  HWY_NOINLINE bool Screen(const Batch<Value>& batch, const Row<Value>* history, const Period& period,
                           const LaneFits& fits, Row<float>& sure)
  {
    const Dates dates = batch.DatesIn(m_Tables.plan.historyBegin, period.begin);
    Row<float>* residuals = m_Residuals.data();
    Predictor<Value, 0>(m_Tables, period, history, fits, AsIfSummed(fits))
        .Residuals(dates.first, dates.Count(), residuals);

    const FloatVector sigma = NarrowEach([&](int part) HWY_ATTR { return fits.Sigma(part); });
    const auto sound = Gt(sigma, Zero(floats));
    const FloatVector limit = Mul(sigma, Set(floats, ToSingle(m_Tables.plan.screen)));
    const FloatVector lowered = IfThenElse(sound, Sub(limit, MarginOf(limit, sigma)), Set(floats, INFINITY));
    const FloatVector raised = Add(limit, MarginOf(limit, sigma));
    FloatVector isSure = IfThenElseZero(And(sound, Lt(raised, Set(floats, INFINITY))), Set(floats, 1));
    bool dropped = false;
    for (int row = 0, count = dates.Count(); row < count; ++row)
    {
      const FloatVector size = Abs(Get(residuals[row]));
      const auto beyond = Gt(size, lowered);
      if (HWY_LIKELY(AllFalse(floats, beyond)))
        continue;
      if (!std::exchange(dropped, true))
      {
        std::copy_n(history, period.begin, m_Kept.data());
        std::copy(batch.Values() + period.begin, batch.Values() + period.end, m_Kept.data() + period.begin);
      }
      isSure = IfThenZeroElse(And(beyond, Lt(size, raised)), isSure);
      Drop(IfThenElseZero(beyond, Missing(floats)), m_Kept[dates.first[row]]);
    }
    Put(sure, isSure);
    return dropped;
  }

  /** Returns the history and the window, once something was dropped. */
  const Row<Value>* Kept() const { return m_Kept.data(); }

private:
  /** `gaps` are NaN or zero. */
  HWY_INLINE static void Drop(FloatVector gaps, Row<Value>& row)
  {
    if constexpr (std::is_same_v<Value, float>)
      Put(row, Add(Get(row), gaps));
    else
      for (int part = 0; part < Parts; ++part)
        Put(row, part, Add(Get(row, part), Widen(gaps, part)));
  }

  const Tables& m_Tables;
  Rows<Value> m_Kept;
  Rows<float> m_Residuals;
};
} // namespace bfast::cpu::HWY_NAMESPACE
