namespace bfast::cpu::HWY_NAMESPACE
{
/** While the terms that one value of the process sums stay under this many sigma sqrt(m), their round-off moves it
 * by less than a close call. */
constexpr double LargestSingleTerms = 200;

/** For a residual that meets a limit by itself, this count of residuals holds its terms to 50 sigma. */
HWY_INLINE FloatVector AsIfSummed(const LaneFits& fits)
{
  return Mul(Sqrt(Narrow(fits.count)), Set(floats, LargestSingleTerms / 50));
}

/** The predictor turns coefficients into residuals. Single precision is twice as fast, and serves the lanes whose noise
 * is far above its round-off. */
template <class Value, int FixedTerms>
class Predictor
{
public:
  /** `summed` residuals make one value of the process. */
  Predictor(const Tables& tables, const Period& period, const Row<Value>* values, const LaneFits& fits,
            FloatVector summed)
    : m_Tables(tables), m_Values(values), m_Fits(fits), m_Terms(tables.plan.termCount)
  {
    const PlanView& plan = tables.plan;
    for (int term = 0; term < Terms(); ++term)
      m_Coefficients[term] = Narrow(fits.coefficients[term]);
    // The intercept may dwarf the noise, so what its float lacks is subtracted too.
    m_InterceptRest = NarrowEach([&](int part) HWY_ATTR
                                 { return Sub(Get(fits.coefficients[0], part), Widen(m_Coefficients[0], part)); });

    // Waves are at most 1, and the trend is largest at an end.
    const double trend =
        plan.trend ? std::max(std::abs(plan.Regressors(0)[1]), std::abs(plan.Regressors(period.end - 1)[1])) : 1;
    FloatVector size = Zero(floats);
    for (int term = 1; term < Terms(); ++term)
      size = MulAdd(Abs(m_Coefficients[term]), Set(floats, term == 1 ? static_cast<float>(trend) : 1), size);
    m_NeedsDouble = Gt(Mul(Mul(size, Narrow(fits.scale)), summed), Set(floats, LargestSingleTerms));
  }

  HWY_INLINE void Residuals(const int* dates, int count, Row<float>* rows) const
  {
    int done = 0;
    for (; done + RowsAtOnce <= count; done += RowsAtOnce)
      InSingle<RowsAtOnce>(dates + done, rows + done);
    for (; done < count; ++done)
      InSingle<1>(dates + done, rows + done);
    if (!AllFalse(floats, m_NeedsDouble))
      for (done = 0; done < count; ++done)
        Put(rows[done], IfThenElse(m_NeedsDouble, InDouble(dates[done]), Get(rows[done])));
  }

private:
  /** Each residual is one long chain of products, so several rows are needed to keep the core busy. */
  static constexpr int RowsAtOnce = 4;

  int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }

  template <int Count>
  HWY_INLINE void InSingle(const int* dates, Row<float>* rows) const
  {
    const float* regressors[Count];
    FloatVector residuals[Count];
    for (int i = 0; i < Count; ++i)
    {
      regressors[i] = m_Design + static_cast<std::ptrdiff_t>(dates[i]) * Terms();
      residuals[i] = Sub(Less(m_Values[dates[i]], m_Coefficients[0]), m_InterceptRest);
    }
    for (int term = 1; term < Terms(); ++term)
      for (int i = 0; i < Count; ++i)
        residuals[i] = NegMulAdd(Set(floats, regressors[i][term]), m_Coefficients[term], residuals[i]);
    for (int i = 0; i < Count; ++i)
      Put(rows[i], residuals[i]);
  }

  HWY_INLINE FloatVector InDouble(int date) const
  {
    const double* regressors = m_Tables.plan.Regressors(date);
    DoubleVector residuals[Parts];
    for (int part = 0; part < Parts; ++part)
      residuals[part] = Get(m_Values[date], part);
    for (int term = 0; term < Terms(); ++term)
      for (int part = 0; part < Parts; ++part)
        residuals[part] =
            NegMulAdd(Set(doubles, regressors[term]), Get(m_Fits.coefficients[term], part), residuals[part]);
    return Narrow(residuals);
  }

  FloatVector m_Coefficients[ModelSize<FixedTerms>::Capacity];
  FloatVector m_InterceptRest;
  Mask<Floats> m_NeedsDouble;
  const Tables& m_Tables;
  const float* m_Design = m_Tables.design.data();
  const Row<Value>* m_Values;
  const LaneFits& m_Fits;
  int m_Terms;
};
} // namespace bfast::cpu::HWY_NAMESPACE
