namespace bfast::cpu::HWY_NAMESPACE
{
/** Rows are visited in either order of time. The numbers are the steps from one to the next. */
enum Way : std::ptrdiff_t
{
  Forwards = 1,
  Backwards = -1
};

template <Way Order, class Visitor>
HWY_INLINE void VisitRows(const Row<float>* rows, std::ptrdiff_t count, const Visitor& visit)
{
  for (std::ptrdiff_t done = 0; done < count; ++done)
    visit(Get(rows[Order == Forwards ? done : count - 1 - done]));
}

/** The predictor turns coefficients into residuals. Single precision is twice as fast, and serves the lanes whose noise
 * is far above its round-off. */
template <class Value>
class Predictor
{
public:
  /** A process sums the errors of several residuals. `summed` is their count, over the root of the history's count.
   * Only the wanted lanes get sound residuals. */
  Predictor(const Tables& tables, const Row<Value>* values, const LaneFits& fits, FloatVector summed, LaneBits wanted)
    : m_Tables(tables), m_Values(values), m_Fits(fits)
  {
    // Single precision moves the process by less than a CloseCall, while the terms in it add up to under so many
    // sigmas.
    constexpr float LargestSingleTerms = 200;
    const FloatVector size = Get(fits.termSize);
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
  HWY_NOINLINE HWY_FLATTEN void Write(Dates dates, Row<float>* rows) const
  {
    VisitTerms(m_Tables.plan.termCount,
               [&](auto terms) HWY_ATTR
               {
                 Row<float>* next = rows;
                 const auto keep = [&](FloatVector residual) HWY_ATTR { Put(*next++, residual); };
                 if (m_InSingle != 0 || m_InDouble == 0)
                   InSingle<decltype(terms)::value, Forwards>(dates, keep);
                 if (m_InDouble != 0)
                   InDouble<decltype(terms)::value>(dates, rows);
               });
  }

  /** Calls the visitor with what Write would give for each date, which saves a pass over them. `room` may get those
   * rows first. The caller must be HWY_FLATTEN, for the visitor's numbers to stay in registers. */
  template <Way Order, class Visitor>
  HWY_INLINE void Visit(Dates dates, Row<float>* room, const Visitor& visit) const
  {
    VisitTerms(m_InDouble == 0 ? m_Tables.plan.termCount : 0,
               [&](auto terms) HWY_ATTR
               {
                 if constexpr (terms != 0)
                   InSingle<terms, Order>(dates, visit);
                 else
                 {
                   Write(dates, room);
                   VisitRows<Order>(room, dates.Count(), visit);
                 }
               });
  }

private:
  template <int FixedTerms, Way Order, class Visitor>
  HWY_INLINE void InSingle(Dates dates, const Visitor& visit) const
  {
    const std::ptrdiff_t terms = ModelSize<FixedTerms>::Terms(m_Tables.plan);
    const float* design = m_Tables.design.data();
    const Row<Value>* values = m_Values;
    const FloatVector interceptRest = Get(m_Fits.interceptRest);
    FloatVector coefficients[ModelSize<FixedTerms>::Capacity];
    for (int term = 0; term < terms; ++term)
      coefficients[term] = Get(m_Fits.singles[term]);
    const auto predict = [&](std::ptrdiff_t date) HWY_ATTR
    {
      // Two chains of products take half as long as one.
      FloatVector sums[2] = {Less(values[date], coefficients[0]), interceptRest};
      const std::ptrdiff_t half = (terms - 1) / 2;
      for (int i = 1; i < terms - half; ++i)
      {
        sums[1] = MulAdd(Set(floats, design[date * terms + half + i]), coefficients[half + i], sums[1]);
        if (i <= half)
          sums[0] = NegMulAdd(Set(floats, design[date * terms + i]), coefficients[i], sums[0]);
      }
      return Sub(sums[0], sums[1]);
    };
    if (dates.first == dates.last)
      return;
    const int* date = Order == Forwards ? dates.first : dates.last - 1;
    const int* last = Order == Forwards ? dates.last - 1 : dates.first;
    // Each residual is made one date ahead, so that the visitor need not wait for it.
    FloatVector next = predict(*date);
    HWY_UNROLL(2)
    while (date != last)
    {
      const FloatVector residual = next;
      next = predict(*(date += Order));
      visit(residual);
    }
    visit(next);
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

  /** This is the size of the terms that are summed in single precision. */
  Row<float> m_Size;
  const Tables& m_Tables;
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
