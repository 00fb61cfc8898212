namespace bfast::cpu::HWY_NAMESPACE
{
struct LaneFits
{
  /** The coefficients, scale and sigma are zero where the fit is unsound, and the per-pixel version must decide. */
  Row<double> coefficients[MaxTerms];
  Row<double> count;
  Row<double> residualSquares;
  /** This is exactly zero for a constant history. */
  Row<double> totalSquares;
  Row<double> scale;
  Row<double> mean;

  HWY_INLINE DoubleVector Sigma(int part) const
  {
    const DoubleVector inverse = Mul(Get(scale, part), Sqrt(Get(count, part)));
    return IfThenElseZero(Gt(inverse, Zero(doubles)), Div(Set(doubles, 1), inverse));
  }
};

/** The fitter solves each lane's normal equations, and says whether the solution can be trusted. */
template <class Value, int FixedTerms>
class Fitter
{
public:
  explicit Fitter(const Tables& tables) : m_Plan(tables.plan), m_Products(tables), m_RoundedLike(tables.roundedLike) {}

  /** Forgets the sums. Until then each fit continues those of the one before, whose history must start the same. */
  void Restart()
  {
    m_Products.Restart();
    m_MomentsEnd = m_Plan.historyBegin;
    std::fill_n(m_Moments.sums, Size::Terms(m_Plan), Row<double>{});
    m_Moments.squares = {};
  }

  /** `values` are the batch's, or a copy without the unstable ones. Unchanged dates keep their factor. */
  const LaneFits& Fit(const Batch<Value>& batch, const Row<Value>* values, int end, bool complete)
  {
    if (!complete || m_SharedEnd != end)
    {
      if (m_Products.Update(values, end))
        Factor(m_Products.Sums());
      m_SharedEnd = complete ? end : -1;
    }
    FindLevel(values, batch.DatesIn(m_Plan.historyBegin, end));
    AddMoments(m_Plan, values, batch.DatesIn(m_MomentsEnd, end), m_Moments);
    m_MomentsEnd = end;
    for (int part = 0; part < Parts; ++part)
      Solve(part);
    return m_Fits;
  }

private:
  using Size = ModelSize<FixedTerms>;

  /** The level is the first value. Sums of the differences from it lose no digits to a large mean. */
  void FindLevel(const Row<Value>* values, Dates dates)
  {
    for (int part = 0; part < Parts; ++part)
    {
      DoubleVector level = Missing(doubles);
      for (const int* date = dates.first; date != dates.last && !AllTrue(doubles, Present(level)); ++date)
        level = IfThenElse(Present(level), level, Get(values[*date], part));
      Put(m_Moments.level, part, level);
    }
  }

  /** X'X = L D L', as in FitByNormalEquations. */
  HWY_NOINLINE void Factor(const Row<double>* products)
  {
    const int terms = Size::Terms(m_Plan);
    const GramEntry* gram = m_Plan.gram;
    m_Fits.count = products[0];
    m_TrustedCount = products[0];
    for (int i = 0; i < terms; ++i)
      for (int part = 0; part < Parts; ++part)
      {
        Row<double>* row = m_Lower + Triangle(i);
        const auto entry = [&](int k) HWY_ATTR
        {
          const GramEntry& of = gram[Triangle(i, k)];
          return MulAdd(Set(doubles, of.firstWeight), Get(products[of.first], part),
                        Mul(Set(doubles, of.secondWeight), Get(products[of.second], part)));
        };
        const DoubleVector diagonal = entry(i);
        DoubleVector pivot = diagonal;
        DoubleVector scaled[Size::Capacity];
        for (int k = 0; k < i; ++k)
        {
          scaled[k] = entry(k);
          for (int earlier = 0; earlier < k; ++earlier)
            scaled[k] = NegMulAdd(scaled[earlier], Get(m_Lower[Triangle(k, earlier)], part), scaled[k]);
          Put(row[k], part, Mul(scaled[k], Get(m_InversePivots[k], part)));
          pivot = NegMulAdd(scaled[k], Get(row[k], part), pivot);
        }
        Put(row[i], part, diagonal);
        Put(m_InversePivots[i], part, Div(Set(doubles, 1), pivot));
        const DoubleVector size = Max(Max(diagonal, Get(products[0], part)), Set(doubles, m_RoundedLike));
        const auto trusted = Gt(pivot, Mul(Set(doubles, LeastTrustedPivot), size));
        Put(m_TrustedCount, part, IfThenElseZero(trusted, Get(m_TrustedCount, part)));
      }
  }

  HWY_INLINE void Solve(int part)
  {
    const int terms = Size::Terms(m_Plan);
    const DoubleVector squares = Get(m_Moments.squares, part);
    DoubleVector solution[Size::Capacity];
    DoubleVector residualSquares = squares;
    for (int i = 0; i < terms; ++i)
    {
      solution[i] = Get(m_Moments.sums[i], part);
      for (int k = 0; k < i; ++k)
        solution[i] = NegMulAdd(Get(m_Lower[Triangle(i, k)], part), solution[k], solution[i]);
      residualSquares = NegMulAdd(Mul(solution[i], Get(m_InversePivots[i], part)), solution[i], residualSquares);
    }
    // The size of the terms that cancelled in the sum of squares, which its round-off grows with.
    DoubleVector cancelled = squares;
    for (int i = terms - 1; i >= 0; --i)
    {
      solution[i] = Mul(solution[i], Get(m_InversePivots[i], part));
      for (int k = terms - 1; k > i; --k)
        solution[i] = NegMulAdd(Get(m_Lower[Triangle(k, i)], part), solution[k], solution[i]);
      cancelled = MulAdd(Mul(solution[i], Get(m_Lower[Triangle(i, i)], part)), solution[i], cancelled);
    }

    const DoubleVector count = Get(m_Fits.count, part);
    const DoubleVector level = Get(m_Moments.level, part);
    const DoubleVector freedom = Sub(Get(m_TrustedCount, part), Set(doubles, terms));
    const DoubleVector roundOff = MulAdd(Set(doubles, 1e-8), cancelled,
                                         Mul(Set(doubles, 4 * RoundOff * RoundOff), Mul(count, Mul(level, level))));
    // The residuals go on in single precision, whose range they must be well inside.
    const auto inRange = And(Gt(residualSquares, Set(doubles, 1e-50)), Lt(residualSquares, Set(doubles, 1e50)));
    const auto sound = And(And(Gt(freedom, Zero(doubles)), Gt(residualSquares, roundOff)), inRange);

    for (int i = 0; i < terms; ++i)
      Put(m_Fits.coefficients[i], part, IfThenElseZero(sound, i == 0 ? Add(solution[0], level) : solution[i]));
    const DoubleVector sum = Get(m_Moments.sums[0], part);
    const DoubleVector mean = Mul(sum, Get(m_InversePivots[0], part));
    Put(m_Fits.mean, part, Add(level, mean));
    Put(m_Fits.totalSquares, part, NegMulAdd(mean, sum, squares));
    Put(m_Fits.residualSquares, part, residualSquares);
    Put(m_Fits.scale, part, IfThenElseZero(sound, Sqrt(Div(freedom, Mul(residualSquares, count)))));
  }

  LaneFits m_Fits{};
  Moments<FixedTerms> m_Moments;
  /** These hold L, with the diagonal of X'X in place of its ones, and 1 / D. */
  Row<double> m_Lower[Triangle(Size::Capacity)]{};
  Row<double> m_InversePivots[Size::Capacity]{};
  /** The count is zero where a pivot is too small. */
  Row<double> m_TrustedCount{};

  const PlanView& m_Plan;
  ProductSums m_Products;
  double m_RoundedLike;
  int m_MomentsEnd = 0;
  /** The factor is that of a complete history that ends here, or this is -1 for a factor with gaps. */
  int m_SharedEnd = -1;
};
} // namespace bfast::cpu::HWY_NAMESPACE
