namespace bfast::cpu::HWY_NAMESPACE
{
/** The positions from begin up to end. */
struct Segment
{
  int begin, end;
};

/** Running sums fit any segment at a cost that does not depend on its length, since its X'X, X'y and y'y are
 * differences of them. A lane is a segment. */
class RunningSums
{
public:
  /** A pivot of a fit, and its sum of squares, must be so many times their possible error. */
  static constexpr double LeastPivotToSlack = 1e5;

  RunningSums(const PlanView& plan, const ValidSeries& valid)
    : m_Valid(valid), m_Terms(plan.termCount), m_OfValues(Padded(plan.productCount + 1)),
      m_Stride((m_OfValues + Padded(m_Terms)) / PartWidth), m_Rows(plan.observationCount * m_Stride),
      m_Sums((plan.observationCount + 1) * m_Stride)
  {
    for (std::ptrdiff_t i = 0; i < plan.observationCount; ++i)
    {
      auto* row = reinterpret_cast<double*>(&m_Rows[i * m_Stride]);
      for (int column = 0; column < plan.productCount; ++column)
        row[column] = plan.products[i * plan.productCount + column] / 2;
      std::copy_n(plan.Regressors(static_cast<int>(i)), m_Terms, row + m_OfValues);
    }
    for (int i = 0; i < Triangle(m_Terms); ++i)
    {
      const GramEntry& entry = plan.gram[i];
      m_Gram[i] = entry.firstWeight > 0 ? Entry{entry.first, entry.second, 2 * entry.secondWeight}
                                        : Entry{entry.second, entry.first, -1};
    }
  }

  /** Sums the series that is now the valid one. */
  void Accumulate()
  {
    AccumulateFrom<false>(0, m_OfValues / PartWidth);
    AccumulateFrom<true>(m_OfValues / PartWidth, m_Stride);
    // What the products, the additions and the factorisation can be off by, as a share of the columns. A regressor that
    // is all round-off is measured against the intercept.
    const double share = (m_Terms + 1) * (m_Valid.count + 4 * m_Terms + 3) * DBL_EPSILON;
    const double* sums = SumsAt(m_Valid.count);
    for (int i = 0; i < m_Terms; ++i)
    {
      const Entry& entry = m_Gram[Triangle(i, i)];
      const double column = sums[entry.first] + entry.sign * sums[entry.second];
      m_Slack[i] = share * std::max<double>(column, m_Valid.count);
    }
    m_Slack[m_Terms] = share * sums[m_OfValues - 1];
  }

  /** These give numbers that the segments' sums of squares surely exceed, or surely do not: the matrix is taken with
   * its largest possible error against it. So bad conditioning costs sharpness, never the truth. */
  void BoundBelow(const std::vector<Segment>& segments, std::vector<double>& bounds) const
  {
    Bound(segments, -1, bounds);
  }
  void BoundAbove(const std::vector<Segment>& segments, std::vector<double>& bounds) const
  {
    Bound(segments, 1, bounds);
  }

  /** Fits the valid series' values on each segment. A fit in which round-off could show is left undetermined. */
  void Fit(const std::vector<Segment>& segments, std::vector<SegmentFit>& fits) const
  {
    fits.resize(segments.size());
    for (std::size_t first = 0; first < segments.size(); first += PartWidth)
    {
      const auto count = std::min(PartWidth, static_cast<std::ptrdiff_t>(segments.size() - first));
      VisitTerms(m_Terms,
                 [&](auto terms) HWY_ATTR { FitWith<decltype(terms)::value>(&segments[first], count, &fits[first]); });
    }
  }

private:
  /** The registers hold the sums of so many pieces, and the default model has no more. */
  static constexpr int MostPieces = std::min<int>(6, 24 / PartWidth);
  /** No model has more sums, with their padding. */
  static constexpr int MostSums = 8 * MaxOrder + 5 + 4 * PartWidth;

  /** The weights of a GramEntry are halves, or zero. With the products halved, one sign stands for both. */
  struct Entry
  {
    int first, second;
    double sign;
  };

  static constexpr std::ptrdiff_t Padded(std::ptrdiff_t count)
  {
    return (count + PartWidth - 1) / PartWidth * PartWidth;
  }

  /** Returns the sums over all that comes before the position. */
  const double* SumsAt(int position) const { return reinterpret_cast<const double*>(&m_Sums[position * m_Stride]); }

  /** Sums the pieces of the products, or those of the values, as many at a time as the registers hold. */
  template <bool OfValues, int Count = MostPieces>
  HWY_INLINE void AccumulateFrom(std::ptrdiff_t first, std::ptrdiff_t end)
  {
    for (; first + Count <= end; first += Count)
      AccumulatePieces<OfValues, Count>(first, !OfValues && first + Count == end);
    if constexpr (Count > 1)
      AccumulateFrom<OfValues, Count - 1>(first, end);
  }

  template <bool OfValues, int Count>
  HWY_NOINLINE void AccumulatePieces(std::ptrdiff_t first, bool endsWithSquares)
  {
    const std::ptrdiff_t stride = m_Stride;
    const auto isProduct = FirstN(doubles, endsWithSquares ? PartWidth - 1 : PartWidth);
    const Piece* rows = &m_Rows[first];
    Piece* stored = &m_Sums[stride + first];
    const double* value = m_Valid.values.data();
    DoubleVector sums[Count];
    Clear(doubles, sums, Count);
    for (const int observation : Dates{m_Valid.observations.data(), m_Valid.observations.data() + m_Valid.count})
    {
      const DoubleVector own = Set(doubles, *value++);
      for (int i = 0; i < Count; ++i)
      {
        const DoubleVector row = Load(doubles, rows[observation * stride + i].lanes);
        sums[i] = Add(sums[i], OfValues        ? Mul(row, own)
                               : i + 1 < Count ? row
                                               : IfThenElse(isProduct, row, Mul(own, own)));
        Store(sums[i], doubles, stored[i].lanes);
      }
      stored += stride;
    }
  }

  /** Factors [X y]'[X y] into L D L', with D on L's diagonal and the sum of squares last. Lanes past `count` repeat the
   * last. */
  template <int Terms>
  HWY_INLINE void Factor(const Segment* segments, std::ptrdiff_t count, double side, DoubleVector* lower) const
  {
    const int terms = Terms != 0 ? Terms : m_Terms;
    DoubleVector sums[MostSums];
    const double *begins[PartWidth], *ends[PartWidth];
    for (std::ptrdiff_t lane = 0; lane < PartWidth; ++lane)
    {
      begins[lane] = SumsAt(segments[std::min(lane, count - 1)].begin);
      ends[lane] = SumsAt(segments[std::min(lane, count - 1)].end);
    }
    for (std::ptrdiff_t first = 0; first < m_Stride * PartWidth; first += PartWidth)
    {
      DoubleVector tile[PartWidth];
      for (int lane = 0; lane < PartWidth; ++lane)
        tile[lane] = Sub(Load(doubles, ends[lane] + first), Load(doubles, begins[lane] + first));
      Transpose(doubles, tile);
      for (int i = 0; i < PartWidth; ++i)
        sums[first + i] = tile[i];
    }

    DoubleVector inverses[ModelSize<Terms>::Capacity + 1];
    const auto factorRow = [&](int i) HWY_ATTR
    {
      DoubleVector* row = lower + Triangle(i);
      for (int k = 0; k <= i && i < terms; ++k)
      {
        const Entry& entry = m_Gram[Triangle(i, k)];
        row[k] = MulAdd(Set(doubles, entry.sign), sums[entry.second], sums[entry.first]);
      }
      for (int k = 0; k <= i && i == terms; ++k)
        row[k] = sums[m_OfValues + (k < terms ? k : -1)];
      row[i] = Add(row[i], Set(doubles, side * m_Slack[i]));
      for (int k = 0; k < i; ++k)
      {
        const DoubleVector scaled = row[k];
        row[k] = Mul(scaled, inverses[k]);
        for (int later = k + 1; later <= i; ++later)
          row[later] = NegMulAdd(scaled, lower[Triangle(later, k)], row[later]);
      }
      inverses[i] = Div(Set(doubles, 1), row[i]);
    };
    ForEachTerm<Terms != 0 ? Terms + 1 : 0>(terms + 1, factorRow);
  }

  void Bound(const std::vector<Segment>& segments, double side, std::vector<double>& bounds) const
  {
    const auto count = static_cast<std::ptrdiff_t>(segments.size());
    bounds.resize(std::max<std::size_t>(bounds.size(), Padded(count)));
    VisitTerms(m_Terms, [&](auto terms) HWY_ATTR
               { BoundWith<decltype(terms)::value>(segments.data(), count, side, bounds.data()); });
  }

  template <int Terms>
  HWY_NOINLINE HWY_FLATTEN void BoundWith(const Segment* segments, std::ptrdiff_t count, double side,
                                          double* bounds) const
  {
    const int terms = Terms != 0 ? Terms : m_Terms;
    for (std::ptrdiff_t first = 0; first < count; first += PartWidth)
    {
      DoubleVector lower[Triangle(ModelSize<Terms>::Capacity + 1)];
      Factor<Terms>(segments + first, count - first, side, lower);
      auto isSound = Gt(lower[0], Zero(doubles));
      for (int i = 1; i <= terms; ++i)
        isSound = And(isSound, Gt(lower[Triangle(i, i)], Zero(doubles)));
      StoreU(IfThenElse(isSound, lower[Triangle(terms, terms)], Set(doubles, side < 0 ? 0 : INFINITY)), doubles,
             bounds + first);
    }
  }

  template <int Terms>
  HWY_NOINLINE HWY_FLATTEN void FitWith(const Segment* segments, std::ptrdiff_t count, SegmentFit* fits) const
  {
    const int terms = Terms != 0 ? Terms : m_Terms;
    DoubleVector lower[Triangle(ModelSize<Terms>::Capacity + 1)];
    Factor<Terms>(segments, count, 0, lower);
    DoubleVector* solution = lower + Triangle(terms);
    // Pivots alone can miss bad conditioning, which then shows in large coefficients.
    DoubleVector slackOfSquares = Set(doubles, m_Slack[terms]);
    auto isSound = FirstN(doubles, PartWidth);
    for (int i = terms - 1; i >= 0; --i)
    {
      for (int k = i + 1; k < terms; ++k)
        solution[i] = NegMulAdd(lower[Triangle(k, i)], solution[k], solution[i]);
      slackOfSquares = MulAdd(Mul(solution[i], Set(doubles, m_Slack[i])), solution[i], slackOfSquares);
      isSound = And(isSound, Gt(lower[Triangle(i, i)], Set(doubles, LeastPivotToSlack * m_Slack[i])));
    }
    isSound = And(isSound, Gt(solution[terms], Mul(slackOfSquares, Set(doubles, LeastPivotToSlack))));

    Piece numbers[ModelSize<Terms>::Capacity + 1];
    for (int i = 0; i <= terms; ++i)
      Store(solution[i], doubles, numbers[i].lanes);
    for (std::ptrdiff_t lane = 0; lane < count; ++lane)
    {
      fits[lane].isDetermined = HasLane(BitsOf(doubles, isSound), lane);
      fits[lane].squares = numbers[terms].lanes[lane];
      for (int i = 0; i < terms; ++i)
        fits[lane].coefficients[i] = numbers[i].lanes[lane] + (i == 0 ? m_Valid.level : 0);
    }
  }

  const ValidSeries& m_Valid;
  int m_Terms;
  /** The sums are those of half the plan's products, padded to whole pieces of which y'y ends the last; X'y starts
   * here. */
  std::ptrdiff_t m_OfValues;
  /** So many pieces hold the sums at one position, or an observation's products and regressors in the same places. */
  std::ptrdiff_t m_Stride;
  std::vector<Piece> m_Rows;
  std::vector<Piece> m_Sums;
  Entry m_Gram[Triangle(MaxTerms)] = {};
  double m_Slack[MaxTerms + 1] = {};
};
} // namespace bfast::cpu::HWY_NAMESPACE
