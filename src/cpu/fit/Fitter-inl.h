// A fit solves normal equations that round-off has changed a little. With c[k] the size of column k, and S that of all
// that cancels in the sum of squares, y'y + sum(c[k] b[k]^2), equation k is off by some roundings of sqrt(c[k] S).
// Their number grows like the root of the rows that are summed. With v[k] the diagonal of inv(X'X), that moves the
// fitted value at regressors x by about as many roundings of
//
//     sqrt(S strain leverage),    strain = sum(v[k] c[k]),    leverage = sum(v[k] x[k]^2),
//
// and the sum of squares by as many of S. The number of roundings is not derived. test/cpu/MarginTest.cxx hunts for the
// series that uses most of these margins.

namespace bfast::cpu::HWY_NAMESPACE
{
/** These are the fits of a batch, each made in the precision that its own pixel needs. */
struct LaneFits
{
  Row<double> coefficients[MaxTerms];
  Row<double> residualSquares;
  /** This is exactly zero for a constant history. */
  Row<double> totalSquares;
  Row<double> mean;
  Row<double> sigma;
  /** Round-off in the fit has moved no fitted value by more than `error`, and sigma by no more than `sigmaError` of
   * itself. */
  Row<double> error;
  Row<double> sigmaError;

  /** These are the coefficients in single precision. The intercept may dwarf the noise, so what its float lacks is kept
   * too. */
  Row<float> singles[MaxTerms];
  Row<float> interceptRest;
  /** This bounds the sum of the other terms' sizes, at any date up to the window's end. */
  Row<float> termSize;
};

/** Returns the largest size of the second regressor up to the window's end. Only a trend exceeds 1, at one of its ends.
 */
inline float LargestSecondRegressor(const PlanView& plan, const Period& period)
{
  if (!plan.trend)
    return 1;
  return static_cast<float>(
      std::max({1.0, std::abs(plan.Regressors(plan.historyBegin)[1]), std::abs(plan.Regressors(period.end - 1)[1])}));
}

/** The fitter fits the lanes of a batch in single or in double precision, and says which of the fits can be trusted. */
template <class Real>
class Fitter
{
public:
  Fitter(const Tables& tables, Lookahead& ahead)
    : m_Equations(tables.plan), m_Moments(tables.plan, tables.Design<Real>()),
      m_Products(tables.plan, std::get<SubsetSums<Real>>(tables.subsetSums)), m_Plan(tables.plan), m_Ahead(ahead)
  {
  }

  /** Call this for each new history. A second fit of the same one only takes its outliers out of the sums. Where it
   * `extends` the last, with the same pixels and begins, the sums go on from that. */
  void Restart(bool extends)
  {
    m_IsSummed = false;
    if (extends)
      return;
    m_Products.Forget();
    m_Moments.Forget();
  }

  /** Replaces the fits of the wanted lanes, at least of the sound ones among them. Returns those. */
  template <class Value>
  LaneBits Fit(const Row<Value>* values, const LaneHistory& history, const Period& period, LaneBits wanted,
               LaneFits& fits)
  {
    // Where the dates are those of the last fit, so is X'X.
    const bool isNew = !m_IsSummed && m_Products.Sum(history);
    const auto factor = [&](Summed summed) HWY_ATTR
    { VisitTerms(m_Plan.termCount, [&](auto terms) HWY_ATTR { Factor<terms>(history, period, summed); }); };
    m_Ahead.Step();
    if (isNew)
      factor(Summed::WithOutliers);
    if (!history.outliers.empty())
    {
      m_Products.DropOutliers(history);
      factor(Summed::LessOutliers);
    }
    // Double precision goes on even without hope, to tell a constant history.
    if (IsSingle && (wanted &= m_Hopeful) == 0)
      return 0;

    if (!std::exchange(m_IsSummed, true))
    {
      m_Moments.Sum(values, history);
      m_Ahead.Step();
    }
    m_Moments.DropOutliers(values, history);
    return VisitTerms(m_Plan.termCount,
                      [&](auto terms) HWY_ATTR { return Solve<decltype(terms)::value>(history, wanted, fits); });
  }

private:
  using Tag = ScalableTag<Real>;
  static constexpr Tag tag{};
  static constexpr bool IsSingle = std::is_same_v<Real, float>;
  static constexpr std::ptrdiff_t Side = HWY_LANES(Real);
  /** The margins may reach this share of sigma. */
  static constexpr Real LargestError = 5e-4F;

  /** The plan's products of waves are off by several roundings of a double themselves. */
  static constexpr Real Rounding = IsSingle ? 0x1p-24F : 0x1p-50F;

  /** Returns the roundings in an equation, as a share of its size. An outlier is both added and subtracted. */
  HWY_INLINE static Vec<Tag> RoundOffOf(const LaneHistory& history, std::ptrdiff_t lane)
  {
    const Vec<Tag> rows =
        MulSub(LanesOf(tag, history.stableCounts, lane), Set(tag, 2), LanesOf(tag, history.counts, lane));
    return MulAdd(Sqrt(rows), Set(tag, 1.4F * Rounding), Set(tag, 7 * Rounding));
  }

  /** Finds the lanes for which there is hope. The dates of the others, such as those of one year in single precision,
   * would leave too large an error even if the values were all noise. */
  template <int FixedTerms>
  HWY_NOINLINE HWY_FLATTEN void Factor(const LaneHistory& history, const Period& period, Summed summed)
  {
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    const Real reach = m_Reach = LargestSecondRegressor(m_Plan, period);
    m_Hopeful = 0;
    for (std::ptrdiff_t lane = 0; lane < Width; lane += Side)
    {
      Vec<Tag> variances[ModelSize<FixedTerms>::Capacity];
      m_Equations.template Factor<FixedTerms>(m_Products.Sums(), lane, summed, variances);
      Vec<Tag> strain = Zero(tag), leverage = strain;
      for (int k = 0; k < terms; ++k)
      {
        strain = MulAdd(variances[k], m_Equations.ColumnSize(k, lane), strain);
        leverage = MulAdd(variances[k], Set(tag, k == 1 ? reach * reach : 1), leverage);
      }
      const Vec<Tag> count = LanesOf(tag, history.counts, lane);
      const Vec<Tag> gain = Mul(RoundOffOf(history, lane), Sqrt(Mul(strain, leverage)));
      Store(gain, tag, &m_Gain[lane]);
      const auto isLong = Gt(count, Set(tag, static_cast<Real>(terms)));
      m_Hopeful |= BitsOf(tag, And(isLong, Lt(Mul(gain, Sqrt(count)), Set(tag, LargestError)))) << lane;
    }
  }

  template <int FixedTerms>
  HWY_NOINLINE LaneBits Solve(const LaneHistory& history, LaneBits wanted, LaneFits& fits) const
  {
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    LaneBits sound = 0;
    for (std::ptrdiff_t lane = 0; lane < Width; lane += Side)
    {
      // The level is added in double precision, as it may dwarf the rest.
      const Vec<Tag> level = LanesOf(tag, m_Moments.level, lane);
      const auto keep = [&](Row<double>& row, Vec<Tag> numbers, bool addsLevel = false) HWY_ATTR
      {
        if constexpr (IsSingle)
          for (int part = 0; part < Parts; ++part)
            Put(row, part, addsLevel ? Add(Widen(numbers, part), Widen(level, part)) : Widen(numbers, part));
        else
          Store(IfThenElse(MaskOf(tag, wanted >> lane), addsLevel ? Add(numbers, level) : numbers,
                           LanesOf(tag, row, lane)),
                tag, &row[lane]);
      };
      Vec<Tag> coefficients[ModelSize<FixedTerms>::Capacity];
      const Vec<Tag> squares = m_Equations.template Solve<FixedTerms>(m_Moments, lane, coefficients);
      Vec<Tag> cancelled = LanesOf(tag, m_Moments.stableSquares, lane);
      for (int i = 0; i < terms; ++i)
      {
        cancelled = MulAdd(Mul(coefficients[i], m_Equations.ColumnSize(i, lane)), coefficients[i], cancelled);
        keep(fits.coefficients[i], coefficients[i], i == 0);
        if constexpr (IsSingle)
          Put(fits.singles[i], coefficients[i]);
      }
      const Vec<Tag> count = LanesOf(tag, history.counts, lane);
      const Vec<Tag> sum = LanesOf(tag, m_Moments.sums[0], lane);
      const Vec<Tag> mean = Div(sum, count);
      const Vec<Tag> sigma = Sqrt(Div(squares, Sub(count, Set(tag, static_cast<Real>(terms)))));
      const Vec<Tag> error = MulAdd(LanesOf(tag, m_Gain, lane), Sqrt(cancelled),
                                    Mul(Abs(level), Set(tag, static_cast<Real>(DBL_EPSILON))));
      const Vec<Tag> sigmaError = Div(Mul(RoundOffOf(history, lane), cancelled), squares);
      keep(fits.mean, mean, true);
      keep(fits.residualSquares, squares);
      keep(fits.totalSquares, NegMulAdd(mean, sum, LanesOf(tag, m_Moments.squares, lane)));
      keep(fits.sigma, sigma);
      keep(fits.error, error);
      keep(fits.sigmaError, sigmaError);

      // The residuals go on in single precision, so they must be well inside its range. If the fit is in single
      // precision too, so must their squares.
      constexpr Real Least = IsSingle ? 1e-12F : 1e-25F;
      const Vec<Tag> leastSigma = Max(Set(tag, Least), Mul(Abs(level), Set(tag, static_cast<Real>(2 * RoundOff))));
      const auto inRange = And(Gt(sigma, leastSigma), Lt(sigma, Set(tag, 1 / Least)));
      const auto isSharp = And(Lt(error, Mul(sigma, Set(tag, LargestError))), Lt(sigmaError, Set(tag, LargestError)));
      sound |= BitsOf(tag, And(inRange, isSharp)) << lane;
    }
    CompleteSingles(terms, fits);
    return wanted & m_Hopeful & sound;
  }

  /** A fit in single precision has written all of its singles but the intercept, to which the level has been added. */
  HWY_INLINE void CompleteSingles(int terms, LaneFits& fits) const
  {
    for (int i = 0; i < (IsSingle ? 1 : terms); ++i)
      Put(fits.singles[i], Narrow(fits.coefficients[i]));
    Put(fits.interceptRest, NarrowEach([&](int part) HWY_ATTR
                                       { return Sub(Get(fits.coefficients[0], part), Get(fits.singles[0], part)); }));
    FloatVector size = Zero(floats);
    for (int i = 1; i < terms; ++i)
      size = MulAdd(Abs(Get(fits.singles[i])), Set(floats, i == 1 ? m_Reach : 1), size);
    Put(fits.termSize, size);
  }

  NormalEquations<Real> m_Equations;
  Moments<Real> m_Moments;
  /** This is the error of a fitted value for an S of 1. */
  Row<Real> m_Gain{};
  ProductSums<Real> m_Products;
  const PlanView& m_Plan;
  Lookahead& m_Ahead;
  /** This is LargestSecondRegressor. */
  float m_Reach = 1;
  LaneBits m_Hopeful = 0;
  bool m_IsSummed = false;
};
} // namespace bfast::cpu::HWY_NAMESPACE
