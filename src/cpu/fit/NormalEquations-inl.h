namespace bfast::cpu::HWY_NAMESPACE
{
/** This says whether the sums behind X'X still include the outliers that screening has found. */
enum class Summed
{
  WithOutliers,
  LessOutliers
};

/** This solves X'X b = X'y as FitByNormalEquations does, for the vector of lanes that starts at `lane`. */
template <class Real>
class NormalEquations
{
public:
  using Tag = ScalableTag<Real>;

  explicit NormalEquations(const PlanView& plan) : m_Plan(plan)
  {
    for (int i = 0; i < Triangle(plan.termCount); ++i)
      m_Gram[i] = {plan.gram[i].first * Width, plan.gram[i].second * Width, static_cast<Real>(plan.gram[i].firstWeight),
                   static_cast<Real>(plan.gram[i].secondWeight)};
  }

  /** A column's size is its diagonal entry, but at least the count: the entries of waves come from sums that large. */
  HWY_INLINE Vec<Tag> ColumnSize(int term, std::ptrdiff_t lane) const
  {
    return LanesOf(tag, m_ColumnSizes[term], lane);
  }

  /** Factors X'X into L D L', and gives the diagonal of its inverse. Round-off may leave a pivot negative, which is
   * then small and counts by its size. Subtracting outliers leaves the round-off, so the columns keep their sizes. */
  template <int FixedTerms>
  HWY_INLINE void Factor(const Row<Real>* products, std::ptrdiff_t lane, Summed summed, Vec<Tag>* variances)
  {
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    const auto entryAt = [&](int row, int column) HWY_ATTR
    {
      const Vec<Tag> entry = EntryAt(Triangle(row, column), products, lane);
      if (row == column && summed == Summed::WithOutliers)
        Store(Max(entry, LanesOf(tag, products[0], lane)), tag, &m_ColumnSizes[row][lane]);
      return entry;
    };
    Factors& factors = m_Factors[lane / HWY_LANES(Real)];
    FactorTriangle<FixedTerms>(tag, terms, entryAt, factors.lower, factors.inverses);
    InvertDiagonal<FixedTerms>(terms, factors.lower, factors.inverses, variances);
  }

  /** Gives the coefficients for the values less their level, and returns the residual sum of squares. */
  template <int FixedTerms>
  HWY_INLINE Vec<Tag> Solve(const Moments<Real>& moments, std::ptrdiff_t lane, Vec<Tag>* unknowns) const
  {
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    const Factors& factors = m_Factors[lane / HWY_LANES(Real)];
    Vec<Tag> squares = LanesOf(tag, moments.squares, lane);
    for (int i = 0; i < terms; ++i)
      unknowns[i] = LanesOf(tag, moments.sums[i], lane);
    for (int i = 0; i < terms; ++i)
    {
      for (int later = i + 1; later < terms; ++later)
        unknowns[later] = NegMulAdd(factors.lower[Triangle(later, i)], unknowns[i], unknowns[later]);
      const Vec<Tag> divided = Mul(unknowns[i], factors.inverses[i]);
      squares = NegMulAdd(divided, unknowns[i], squares);
      unknowns[i] = divided;
    }
    for (int i = terms - 1; i > 0; --i)
      for (int earlier = i - 1; earlier >= 0; --earlier)
        unknowns[earlier] = NegMulAdd(factors.lower[Triangle(i, earlier)], unknowns[i], unknowns[earlier]);
    return squares;
  }

private:
  static constexpr Tag tag{};

  /** This is a GramEntry in the precision at hand, whose sums are named by their first lanes. */
  struct Entry
  {
    std::ptrdiff_t first, second;
    Real firstWeight, secondWeight;
  };

  HWY_INLINE Vec<Tag> EntryAt(int place, const Row<Real>* products, std::ptrdiff_t lane) const
  {
    const Entry& entry = m_Gram[place];
    const Real* sums = reinterpret_cast<const Real*>(products) + lane;
    return MulAdd(Set(tag, entry.firstWeight), Load(tag, sums + entry.first),
                  Mul(Set(tag, entry.secondWeight), Load(tag, sums + entry.second)));
  }

  /** These are as FactorTriangle gives them. */
  struct alignas(Piece) Factors
  {
    HWY_INLINE Factors() {} // NOLINT(modernize-use-equals-default): as for Turn

    Vec<Tag> lower[Triangle(MaxTerms)], inverses[MaxTerms];
  };

  Factors m_Factors[Width / HWY_LANES(Real)];
  Row<Real> m_ColumnSizes[MaxTerms]{};
  const PlanView& m_Plan;
  Entry m_Gram[Triangle(MaxTerms)]{};
};
} // namespace bfast::cpu::HWY_NAMESPACE
