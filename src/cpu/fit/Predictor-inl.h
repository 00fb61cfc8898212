namespace bfast::cpu::HWY_NAMESPACE
{
/** The predictor turns coefficients into residuals. Single precision is twice as fast, and serves the lanes whose noise
 * is far above its round-off. */
template <class Value>
class Predictor
{
public:
  /** `summed` is the count of residuals in one value of the process, over the root of the history's count. Only the
   * wanted lanes get sound residuals. */
  Predictor(const Tables& tables, const Period& period, const Row<Value>* values, const LaneFits& fits,
            FloatVector summed, LaneBits wanted, Lookahead& ahead)
    : m_Tables(tables), m_Ahead(ahead), m_Values(values), m_Fits(fits)
  {
    // While the terms that a value of the process sums stay under this many of its units, it is off by a CloseCall.
    constexpr float LargestSingleTerms = 200;
    const PlanView& plan = tables.plan;
    FloatVector size = Zero(floats);
    for (int term = 0; term < plan.termCount; ++term)
    {
      const FloatVector coefficient = Narrow(fits.coefficients[term]);
      Put(m_Coefficients[term], coefficient);
      if (term > 0)
        size = MulAdd(Abs(coefficient), Set(floats, term == 1 ? LargestSecondRegressor(plan, period) : 1), size);
    }
    // The intercept may dwarf the noise, so what its float lacks is subtracted too.
    Put(m_InterceptRest, NarrowEach([&](int part) HWY_ATTR
                                    { return Sub(Get(fits.coefficients[0], part), Get(m_Coefficients[0], part)); }));
    m_InDouble =
        wanted & BitsOf(floats, Gt(Mul(size, summed), Mul(Narrow(fits.sigma), Set(floats, LargestSingleTerms))));
    m_InSingle = wanted & ~m_InDouble;
    Put(m_Size, IfThenZeroElse(MaskOf(floats, m_InDouble), size));
  }

  /** Returns how far from the exact one a residual of that size may be. Besides the fit's error, it has a rounding of
   * its terms for each of them, and for the value, the coefficients and the regressors. */
  HWY_INLINE FloatVector ErrorAt(FloatVector size) const
  {
    const float roundOff = static_cast<float>(m_Tables.plan.termCount + 6) * 0x1p-24F;
    return MulAdd(Add(size, Get(m_Size)), Set(floats, roundOff), Narrow(m_Fits.error));
  }

  /** Writes a row for each date, with NaN for gaps. */
  HWY_INLINE void Residuals(Dates dates, Row<float>* rows) const
  {
    VisitTerms(m_Tables.plan.termCount,
               [&](auto terms) HWY_ATTR
               {
                 if (m_InSingle != 0 || m_InDouble == 0)
                   InSingle<decltype(terms)::value>(dates, rows);
                 if (m_InDouble != 0)
                   InDouble<decltype(terms)::value>(dates, rows);
               });
  }

private:
  /** Each residual is one long chain of products, so several rows are needed to keep the core busy. */
  static constexpr int RowsAtOnce = 4;

  template <int FixedTerms>
  HWY_NOINLINE void InSingle(Dates dates, Row<float>* rows) const
  {
    const std::ptrdiff_t terms = ModelSize<FixedTerms>::Terms(m_Tables.plan);
    const float* design = m_Tables.design.data();
    const Row<Value>* values = m_Values;
    const FloatVector interceptRest = Get(m_InterceptRest);
    FloatVector coefficients[ModelSize<FixedTerms>::Capacity];
    for (int term = 0; term < terms; ++term)
      coefficients[term] = Get(m_Coefficients[term]);
    Lookahead::Ticker ahead(m_Ahead);
    const auto predict = [&](auto count) HWY_ATTR
    {
      for (; dates.Count() >= count; dates.first += count, rows += count)
      {
        FloatVector residuals[count];
        for (int i = 0; i < count; ++i)
          residuals[i] = Sub(Less(values[dates.first[i]], coefficients[0]), interceptRest);
        for (int term = 1; term < terms; ++term)
          for (int i = 0; i < count; ++i)
            residuals[i] =
                NegMulAdd(Set(floats, design[dates.first[i] * terms + term]), coefficients[term], residuals[i]);
        for (int i = 0; i < count; ++i)
        {
          Put(rows[i], residuals[i]);
          ahead.Tick();
        }
      }
    };
    predict(std::integral_constant<int, RowsAtOnce>());
    predict(std::integral_constant<int, 1>());
  }

  template <int FixedTerms>
  HWY_NOINLINE void InDouble(Dates dates, Row<float>* rows) const
  {
    const std::ptrdiff_t terms = ModelSize<FixedTerms>::Terms(m_Tables.plan);
    const double* design = m_Tables.plan.design;
    const Row<Value>* values = m_Values;
    const auto inDouble = MaskOf(floats, m_InDouble);
    DoubleVector coefficients[ModelSize<FixedTerms>::Capacity][Parts];
    for (int term = 0; term < terms; ++term)
      for (int part = 0; part < Parts; ++part)
        coefficients[term][part] = Get(m_Fits.coefficients[term], part);
    for (const int date : dates)
    {
      DoubleVector residuals[Parts];
      for (int part = 0; part < Parts; ++part)
        residuals[part] = Sub(Get(values[date], part), coefficients[0][part]);
      for (int term = 1; term < terms; ++term)
        for (int part = 0; part < Parts; ++part)
          residuals[part] =
              NegMulAdd(Set(doubles, design[date * terms + term]), coefficients[term][part], residuals[part]);
      Put(*rows, IfThenElse(inDouble, Narrow(residuals), Get(*rows)));
      ++rows;
    }
  }

  Row<float> m_Coefficients[MaxTerms];
  Row<float> m_InterceptRest;
  /** This is the size of the terms that are summed in single precision. */
  Row<float> m_Size;
  const Tables& m_Tables;
  Lookahead& m_Ahead;
  const Row<Value>* m_Values;
  const LaneFits& m_Fits;
  LaneBits m_InDouble;
  LaneBits m_InSingle;
};

/** For a residual that meets a limit by itself, this value of `summed` holds its terms to 50 sigma. */
HWY_INLINE FloatVector AsIfSummed()
{
  return Set(floats, 4);
}
} // namespace bfast::cpu::HWY_NAMESPACE
