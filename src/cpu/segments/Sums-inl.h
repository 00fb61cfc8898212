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
    : m_Valid(valid), m_Terms(plan.termCount), m_OfValues(Padded(m_Terms)),
      m_RowPieces(Padded(std::max<std::ptrdiff_t>(plan.productCount, m_OfValues) + 1) / PartWidth),
      m_Stride(m_RowPieces + m_OfValues / PartWidth), m_Rows(plan.observationCount * m_RowPieces / Parts + 1),
      m_Sums((plan.observationCount + 1) * m_Stride / Parts + 1)
  {
    // The regressors are products too, those with the intercept. They come first, so that they are loaded only once.
    std::vector<int> order(m_Terms);
    for (int term = 0; term < m_Terms; ++term)
      order[term] = plan.gram[Triangle(term)].first;
    for (int product = 0; product < plan.productCount; ++product)
      if (std::find(order.begin(), order.end(), product) == order.end())
        order.push_back(product);
    auto* row = reinterpret_cast<double*>(m_Rows.data());
    for (std::ptrdiff_t i = 0; i < plan.observationCount; ++i, row += m_RowPieces * PartWidth)
      for (int column = 0; column < plan.productCount; ++column)
        row[column] = plan.products[i * plan.productCount + order[column]] / 2;

    const auto placeOf = [&](int product)
    {
      const auto column = static_cast<int>(std::find(order.begin(), order.end(), product) - order.begin());
      return column + static_cast<int>(m_OfValues);
    };
    for (int i = 0; i < Triangle(m_Terms); ++i)
    {
      const GramEntry& entry = plan.gram[i];
      m_Gram[i] = entry.firstWeight > 0 ? Entry{placeOf(entry.first), placeOf(entry.second), 2 * entry.secondWeight}
                                        : Entry{placeOf(entry.second), placeOf(entry.first), -1};
    }
  }

  /** Sums the series that is now the valid one. No segment will be shorter than `shortest`, nor leave less room than
   * that before or after it. */
  void Accumulate(int shortest)
  {
    // The sums at 0, at `shortest`, at each later place for a break, and at the end are kept in consecutive slots.
    m_Skipped = shortest - 1;
    m_LastSlot = m_Valid.count - 2 * m_Skipped;
    AccumulateFrom<true, MostPieces / 2>(0, m_OfValues / PartWidth);
    AccumulateFrom<false, MostPieces>(m_OfValues / PartWidth, m_RowPieces);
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
    m_Slack[m_Terms] = share * sums[m_Stride * PartWidth - 1];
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
  const double* SumsAt(int position) const
  {
    const std::ptrdiff_t slot = std::min(std::max(position - m_Skipped, 0), m_LastSlot);
    return reinterpret_cast<const double*>(m_Sums.data()) + slot * m_Stride * PartWidth;
  }

  /** Sums the pieces of the products from `first` up to `end`, as many at a time as the registers hold. */
  template <bool WithValues, int Count>
  HWY_INLINE void AccumulateFrom(std::ptrdiff_t first, std::ptrdiff_t end)
  {
    for (; first + Count <= end; first += Count)
      AccumulatePieces<WithValues, Count>(first, first + Count == m_RowPieces);
    if constexpr (Count > 1)
      AccumulateFrom<WithValues, Count - 1>(first, end);
  }

  template <bool WithValues, int Count>
  HWY_NOINLINE void AccumulatePieces(std::ptrdiff_t first, bool endsWithSquares)
  {
    const std::ptrdiff_t stride = m_Stride, rowPieces = m_RowPieces, ofProducts = m_OfValues / PartWidth;
    const auto isProduct = FirstN(doubles, endsWithSquares ? PartWidth - 1 : PartWidth);
    const Piece* rows = reinterpret_cast<const Piece*>(m_Rows.data()) + first;
    Piece* stored = reinterpret_cast<Piece*>(m_Sums.data()) + first;
    const double* values = m_Valid.values.data();
    const int* observations = m_Valid.observations.data();
    DoubleVector sums[Count], ofValues[Count];
    Clear(doubles, sums, Count);
    Clear(doubles, ofValues, Count);
    const auto fillSlot = [&](std::ptrdiff_t begin, std::ptrdiff_t end) HWY_ATTR
    {
      for (std::ptrdiff_t position = begin; position != end; ++position)
      {
        const DoubleVector value = Set(doubles, values[position]);
        const Piece* pieces = rows + observations[position] * rowPieces;
        for (int i = 0; i < Count; ++i)
        {
          const DoubleVector row = Load(doubles, pieces[i].lanes);
          sums[i] = Add(sums[i], WithValues || i + 1 < Count ? row : IfThenElse(isProduct, row, Mul(value, value)));
          if (WithValues)
            ofValues[i] = Add(ofValues[i], Mul(row, Add(value, value)));
        }
      }
      stored += stride;
      for (int i = 0; i < Count; ++i)
      {
        Store(sums[i], doubles, stored[ofProducts + i].lanes);
        if (WithValues)
          Store(ofValues[i], doubles, stored[i].lanes);
      }
    };
    const std::ptrdiff_t count = m_Valid.count, shortest = m_Skipped + 1;
    fillSlot(0, shortest);
    for (std::ptrdiff_t position = shortest; position < count - shortest; ++position)
      fillSlot(position, position + 1);
    fillSlot(count - shortest, count);
  }

  /** Factors [X y]'[X y] as FactorTriangle does, so that the last pivot is the sum of squares. Its diagonal first moves
   * by `side` times its slack. Lanes past `count` repeat the last segment. */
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
    const auto entryAt = [&](int row, int column) HWY_ATTR
    {
      const Entry& entry = m_Gram[row < terms ? Triangle(row, column) : 0];
      const DoubleVector sum = row < terms ? MulAdd(Set(doubles, entry.sign), sums[entry.second], sums[entry.first])
                                           : sums[column < terms ? column : m_Stride * PartWidth - 1];
      return row == column ? Add(sum, Set(doubles, side * m_Slack[row])) : sum;
    };
    FactorTriangle<Terms != 0 ? Terms + 1 : 0>(doubles, terms + 1, entryAt, lower, inverses);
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
  /** The sums are X'y, and from here on those of half the plan's products. They are padded to whole pieces, of which
   * y'y ends the last. */
  std::ptrdiff_t m_OfValues;
  /** So many pieces hold an observation's products, and so many the sums at one position. */
  std::ptrdiff_t m_RowPieces, m_Stride;
  /** These are pieces, in rows only for their alignment. */
  Rows<double> m_Rows, m_Sums;
  /** So many positions after the first and before the last have no sums, which spares the cache. */
  int m_Skipped = 0;
  int m_LastSlot = 0;
  Entry m_Gram[Triangle(MaxTerms)] = {};
  double m_Slack[MaxTerms + 1] = {};
};
} // namespace bfast::cpu::HWY_NAMESPACE
