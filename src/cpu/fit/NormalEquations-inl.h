namespace bfast::cpu::HWY_NAMESPACE
{
/** This solves X'X b = X'y as FitByNormalEquations does, for the vector of lanes that starts at `lane`. */
template <class Real>
class NormalEquations
{
public:
  using Tag = ScalableTag<Real>;

  explicit NormalEquations(const PlanView& plan) : m_Plan(plan)
  {
    for (int i = 0; i < Triangle(plan.termCount); ++i)
      m_Gram[i] = {plan.gram[i].first, plan.gram[i].second, static_cast<Real>(plan.gram[i].firstWeight),
                   static_cast<Real>(plan.gram[i].secondWeight)};
  }

  /** A column's size is its diagonal entry, but at least the count: the entries of waves come from sums that large. */
  HWY_INLINE void MeasureColumns(const Row<Real>* products)
  {
    for (int i = 0; i < m_Plan.termCount; ++i)
      for (std::ptrdiff_t lane = 0; lane < Width; lane += HWY_LANES(Real))
        Store(Max(EntryAt(Triangle(i, i), products, lane), LanesOf(tag, products[0], lane)), tag,
              &m_ColumnSizes[i][lane]);
  }

  HWY_INLINE Vec<Tag> ColumnSize(int term, std::ptrdiff_t lane) const
  {
    return LanesOf(tag, m_ColumnSizes[term], lane);
  }

  /** Factors X'X into L D L', and gives the diagonal of its inverse. Round-off may leave a pivot negative, which is
   * then small and counts by its size. */
  template <int FixedTerms>
  HWY_INLINE void Factor(const Row<Real>* products, std::ptrdiff_t lane, Vec<Tag>* variances)
  {
    constexpr int Capacity = ModelSize<FixedTerms>::Capacity;
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    Vec<Tag> lower[Triangle(Capacity)];
    ForEachTerm<FixedTerms>(terms,
                            [&](int i) HWY_ATTR
                            {
                              Vec<Tag>* row = lower + Triangle(i);
                              for (int k = 0; k <= i; ++k)
                                row[k] = EntryAt(Triangle(i, k), products, lane);
                              for (int k = 0; k < i; ++k)
                              {
                                const Vec<Tag> scaled = row[k];
                                row[k] = Mul(scaled, lower[Triangle(k, k)]);
                                for (int later = k + 1; later <= i; ++later)
                                  row[later] = NegMulAdd(scaled, lower[Triangle(later, k)], row[later]);
                              }
                              row[i] = Div(Set(tag, 1), row[i]);
                              for (int k = 0; k <= i; ++k)
                                Store(row[k], tag, &m_Lower[Triangle(i, k)][lane]);

                              // This is a row of the inverse of L, but for its sign.
                              Vec<Tag> inverse[Capacity];
                              variances[i] = Abs(row[i]);
                              for (int k = 0; k < i; ++k)
                                inverse[k] = row[k];
                              for (int back = 1; back <= i; ++back)
                              {
                                const int k = i - back;
                                for (int earlier = 0; earlier < k; ++earlier)
                                  inverse[earlier] =
                                      NegMulAdd(inverse[k], lower[Triangle(k, earlier)], inverse[earlier]);
                                variances[k] = MulAdd(Mul(inverse[k], variances[i]), inverse[k], variances[k]);
                              }
                            });
  }

  /** Gives the coefficients for the values less their level, and returns the residual sum of squares. */
  template <int FixedTerms>
  HWY_INLINE Vec<Tag> Solve(const Moments<Real>& moments, std::ptrdiff_t lane, Vec<Tag>* unknowns) const
  {
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    const auto lower = [&](int row, int column) HWY_ATTR { return LanesOf(tag, m_Lower[Triangle(row, column)], lane); };
    Vec<Tag> squares = LanesOf(tag, moments.squares, lane);
    for (int i = 0; i < terms; ++i)
    {
      unknowns[i] = LanesOf(tag, moments.sums[i], lane);
      for (int k = 0; k < i; ++k)
        unknowns[i] = NegMulAdd(lower(i, k), unknowns[k], unknowns[i]);
      squares = NegMulAdd(Mul(unknowns[i], lower(i, i)), unknowns[i], squares);
    }
    for (int i = terms - 1; i >= 0; --i)
    {
      unknowns[i] = Mul(unknowns[i], lower(i, i));
      for (int k = terms - 1; k > i; --k)
        unknowns[i] = NegMulAdd(lower(k, i), unknowns[k], unknowns[i]);
    }
    return squares;
  }

private:
  static constexpr Tag tag{};

  /** This is a GramEntry in the precision at hand. */
  struct Entry
  {
    int first, second;
    Real firstWeight, secondWeight;
  };

  HWY_INLINE Vec<Tag> EntryAt(int place, const Row<Real>* products, std::ptrdiff_t lane) const
  {
    const Entry& entry = m_Gram[place];
    return MulAdd(Set(tag, entry.firstWeight), LanesOf(tag, products[entry.first], lane),
                  Mul(Set(tag, entry.secondWeight), LanesOf(tag, products[entry.second], lane)));
  }

  /** This is L, with the inverse of D in place of its ones. */
  Row<Real> m_Lower[Triangle(MaxTerms)]{};
  Row<Real> m_ColumnSizes[MaxTerms]{};
  const PlanView& m_Plan;
  Entry m_Gram[Triangle(MaxTerms)]{};
};
} // namespace bfast::cpu::HWY_NAMESPACE
