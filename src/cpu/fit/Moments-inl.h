// X'y and y'y are a small matrix product of a batch's rows with the regressors.

namespace bfast::cpu::HWY_NAMESPACE
{
/** The moments are sums of the values less a level: times each regressor, and squared. The level is one of the
 * history's values, so the sums lose no digits to a large mean. It is the first where later windows go on from the
 * sums, and else the last, which is found without regard to each lane's begin. */
template <class Real>
class Moments
{
public:
  /** `design` has the plan's regressors. */
  Moments(const PlanView& plan, const Real* design)
    : m_Design(design), m_Terms(plan.termCount), m_IsFixed(plan.HasFixedHistory())
  {
  }

  void Forget() { m_CarriedWords = 0; }

  /** Sums the stable history, with its outliers. The sums go on from the last call, so call `Forget` first unless
   * this history extends that one. */
  template <class Value>
  void Sum(const Row<Value>* values, const LaneHistory& history)
  {
    for (std::ptrdiff_t lane = 0; lane < Width; lane += HWY_LANES(Real))
    {
      FindLevel(lane, values, history);
      VisitTerms(static_cast<int>(m_Terms),
                 [&](auto terms) HWY_ATTR
                 {
                   if constexpr (terms == 0)
                     SumFrom<MostTermsAtOnce>(1, lane, values, history);
                   else
                     SumTerms<terms - 1, terms>(1, lane, values, history);
                 });
    }
    stableSquares = squares;
    m_CarriedWords = history.end / DatesPerWord;
  }

  template <class Value>
  HWY_INLINE void DropOutliers(const Row<Value>* values, const LaneHistory& history)
  {
    for (const auto [date, lanes] : history.outliers)
      for (std::ptrdiff_t lane = 0; lane < Width; lane += HWY_LANES(Real))
      {
        const Vec<Tag> centred =
            IfThenElseZero(MaskOf(tag, lanes >> lane), Less(tag, values[date], lane, LanesOf(tag, level, lane)));
        Store(NegMulAdd(centred, centred, LanesOf(tag, squares, lane)), tag, &squares[lane]);
        for (int term = 0; term < m_Terms; ++term)
          Store(NegMulAdd(centred, Set(tag, m_Design[date * m_Terms + term]), LanesOf(tag, sums[term], lane)), tag,
                &sums[term][lane]);
      }
  }

  Row<Real> level{};
  Row<Real> sums[MaxTerms]{};
  Row<Real> squares{};
  /** These squares still have those of the outliers. */
  Row<Real> stableSquares{};

private:
  using Tag = ScalableTag<Real>;
  static constexpr Tag tag{};
  /** The sums of so many terms fit in the registers, beside the intercept's and the squares. */
  static constexpr int MostTermsAtOnce = DefaultTerms - 1;

  template <class Value>
  HWY_INLINE void FindLevel(std::ptrdiff_t lane, const Row<Value>* values, const LaneHistory& history)
  {
    Vec<Tag> found = IfThenElseZero(Gt(LanesOf(tag, history.stableCounts, lane), Zero(tag)), Missing(tag));
    for (std::ptrdiff_t row = m_IsFixed ? 0 : history.dates.Count() - 1; !AllTrue(tag, Present(found));
         row += m_IsFixed ? 1 : -1)
      found = IfThenElse(Present(found), found, LanesOf(tag, values[history.dates.first[row]], lane));
    Store(found, tag, &level[lane]);
  }

  /** Sums all terms from `first` on, as many at a time as the registers hold, and the rest in fours, twos and ones. */
  template <int Count, class Value>
  HWY_INLINE void SumFrom(int first, std::ptrdiff_t lane, const Row<Value>* values, const LaneHistory& history)
  {
    if constexpr (Count > 0)
    {
      for (; first + Count <= m_Terms; first += Count)
        SumTerms<Count, 0>(first, lane, values, history);
      SumFrom<Count == MostTermsAtOnce ? 4 : Count / 2>(first, lane, values, history);
    }
    else if (m_Terms == 1)
      SumTerms<0, 0>(first, lane, values, history);
  }

  /** The dates of each word are summed apart, as one running sum would drop many small terms after a large one. */
  template <int Count, int FixedTerms, class Value>
  HWY_NOINLINE void SumTerms(int first, std::ptrdiff_t lane, const Row<Value>* values, const LaneHistory& history)
  {
    const Real* design = m_Design + first;
    const std::ptrdiff_t terms = FixedTerms != 0 ? FixedTerms : m_Terms;
    const Vec<Tag> ownLevel = LanesOf(tag, level, lane);
    const Vec<Tag> begins = LanesOf(tag, history.begins, lane);
    // The intercept's sum and the squares come after those of the terms.
    Vec<Tag> totals[Count + 2];
    Row<Real>* carried = m_Carried + 3 * (first - 1);
    for (int i = 0; i < Count + 2; ++i)
      totals[i] = m_CarriedWords > 0 ? LanesOf(tag, carried[i], lane) : Zero(tag);
    const int lastWord = history.end / DatesPerWord, lastBegin = history.lastBegin;
    int word = std::max(m_CarriedWords, history.begin / DatesPerWord);
    for (const int* date = history.listed->FromWord(word); word <= lastWord; ++word)
    {
      for (int i = 0; i < Count + 2 && word == lastWord; ++i)
        Store(totals[i], tag, &carried[i][lane]);
      Vec<Tag> partial[Count + 2];
      Clear(tag, partial, Count + 2);
      // With few terms, each row would wait for the one before; and a sum takes less long than a fused product.
      const auto accumulate = [](Vec<Tag> one, Vec<Tag> other, Vec<Tag>& sum) HWY_ATTR
      { sum = Count < 4 ? Add(Mul(one, other), sum) : MulAdd(one, other, sum); };
      const auto add = [&](std::ptrdiff_t row, Vec<Tag> centred) HWY_ATTR
      {
        const Real* regressors = design + row * terms;
        for (int term = 0; term < Count; ++term)
          accumulate(centred, Set(tag, regressors[term]), partial[term]);
        partial[Count] = Add(partial[Count], centred);
        accumulate(centred, centred, partial[Count + 1]);
      };
      const int* end = word == lastWord ? history.dates.last : history.listed->FromWord(word + 1);
      if (word * DatesPerWord < lastBegin)
        for (; date != end; ++date)
        {
          const Vec<Tag> centred = Less(tag, values[*date], lane, ownLevel);
          add(*date, IfThenElseZero(And(Present(centred), Le(begins, Set(tag, static_cast<Real>(*date)))), centred));
        }
      for (; date != end; ++date)
      {
        const Vec<Tag> centred = Less(tag, values[*date], lane, ownLevel);
        add(*date, IfThenElseZero(Present(centred), centred));
      }
      for (int i = 0; i < Count + 2; ++i)
        totals[i] = Add(totals[i], partial[i]);
    }
    for (int term = 0; term < Count; ++term)
      Store(totals[term], tag, &sums[first + term][lane]);
    Store(totals[Count], tag, &sums[0][lane]);
    Store(totals[Count + 1], tag, &squares[lane]);
  }

  /** These are the totals over so many whole words. Each pass has room for its terms and two more. */
  Row<Real> m_Carried[3 * MaxTerms]{};
  int m_CarriedWords = 0;
  const Real* m_Design;
  std::ptrdiff_t m_Terms;
  bool m_IsFixed;
};
} // namespace bfast::cpu::HWY_NAMESPACE
