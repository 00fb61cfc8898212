// X'y and y'y are a small matrix product of a batch's rows with the regressors.

namespace bfast::cpu::HWY_NAMESPACE
{
/** The sums of so many terms fit in the registers at once. */
constexpr int MostTermsAtOnce = HWY_TARGET == HWY_AVX3 || HWY_ARCH_ARM_A64 ? 8 : 4;

/** The moments are sums of the values less a level: times each regressor, and squared. */
template <int FixedTerms>
struct Moments
{
  Row<double> level{};
  Row<double> sums[ModelSize<FixedTerms>::Capacity]{};
  Row<double> squares{};
};

template <int Count, int FixedTerms, class Value>
HWY_NOINLINE void AddTerms(const PlanView& plan, const Row<Value>* values, Dates dates, int first,
                           Moments<FixedTerms>& moments)
{
  const std::ptrdiff_t terms = ModelSize<FixedTerms>::Terms(plan);
  const double* design = plan.design + first;
  DoubleVector sums[Count][Parts];
  DoubleVector squares[Parts];
  DoubleVector level[Parts];
  for (int part = 0; part < Parts; ++part)
  {
    level[part] = Get(moments.level, part);
    squares[part] = Get(moments.squares, part);
    for (int term = 0; term < Count; ++term)
      sums[term][part] = Get(moments.sums[first + term], part);
  }
  for (const int date : dates)
  {
    DoubleVector centred[Parts];
    for (int part = 0; part < Parts; ++part)
    {
      const DoubleVector value = Get(values[date], part);
      centred[part] = IfThenElseZero(Present(value), Sub(value, level[part]));
      squares[part] = MulAdd(centred[part], centred[part], squares[part]);
    }
    for (int term = 0; term < Count; ++term)
    {
      const DoubleVector regressor = Set(doubles, design[date * terms + term]);
      for (int part = 0; part < Parts; ++part)
        sums[term][part] = MulAdd(centred[part], regressor, sums[term][part]);
    }
  }
  for (int part = 0; part < Parts; ++part)
  {
    if (first == 0)
      Put(moments.squares, part, squares[part]);
    for (int term = 0; term < Count; ++term)
      Put(moments.sums[first + term], part, sums[term][part]);
  }
}

/** Adds the dates to the sums of all terms from `first` on, as many at a time as the registers hold. */
template <int Count = MostTermsAtOnce, int FixedTerms, class Value>
void AddMoments(const PlanView& plan, const Row<Value>* values, Dates dates, Moments<FixedTerms>& moments,
                int first = 0)
{
  for (; first + Count <= ModelSize<FixedTerms>::Terms(plan); first += Count)
    AddTerms<Count>(plan, values, dates, first, moments);
  if constexpr (Count > 1 && (FixedTerms == 0 || FixedTerms % Count != 0))
    AddMoments<Count - 1>(plan, values, dates, moments, first);
}
} // namespace bfast::cpu::HWY_NAMESPACE
