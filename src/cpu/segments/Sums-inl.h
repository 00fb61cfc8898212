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
  RunningSums(const PlanView& plan, const ValidSeries& valid)
    : m_Valid(valid), m_Terms(plan.termCount), m_Rows(plan.observationCount * Padded(m_Terms + 1)),
      m_Stride(RowStart(m_Terms + 1) / PartWidth), m_Sums((plan.observationCount + 1) * m_Stride)
  {
    for (int i = 0; i < plan.observationCount; ++i)
      std::copy_n(plan.Regressors(i), m_Terms, &m_Rows[i * Padded(m_Terms + 1)]);
  }

  /** Sums the series that is now the valid one. */
  void Accumulate()
  {
    VisitAnyTerms(m_Terms, [&](auto terms) HWY_ATTR { AccumulateWith<decltype(terms)::value>(); });
    // What the additions and the factorisation can be off by, as a share of the columns. A regressor that is all
    // round-off is measured against the intercept.
    const double share = (m_Terms + 1) * (m_Valid.count + m_Terms + 3) * DBL_EPSILON;
    for (int i = 0; i <= m_Terms; ++i)
      m_Slack[i] = share * std::max<double>(SumsAt(m_Valid.count)[RowStart(i) + i], i < m_Terms ? m_Valid.count : 0);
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

  /** Fits the valid series' values. Returns false where round-off could show in the fit. */
  bool Fit(const Segment& segment, SegmentFit& fit) const
  {
    return VisitAnyTerms(m_Terms, [&](auto terms) HWY_ATTR { return FitWith<decltype(terms)::value>(segment, fit); });
  }

private:
  /** A pivot of a fit must be so many times its possible error. */
  static constexpr double LeastPivotToSlack = 1e5;

  struct alignas(PartWidth * sizeof(double)) Piece
  {
    double lanes[PartWidth];
  };

  static constexpr std::ptrdiff_t Padded(std::ptrdiff_t count)
  {
    return (count + PartWidth - 1) / PartWidth * PartWidth;
  }

  /** The sums are the lower triangle of [X y]'[X y], each of whose rows is whole vectors. */
  static constexpr std::ptrdiff_t RowStart(int row)
  {
    const std::ptrdiff_t tiles = row / PartWidth;
    return (tiles + 1) * PartWidth * (tiles * PartWidth + 2 * (row % PartWidth)) / 2;
  }

  /** Returns the sums over all that comes before the position. */
  const double* SumsAt(int position) const { return reinterpret_cast<const double*>(&m_Sums[position * m_Stride]); }

  template <int Terms>
  HWY_NOINLINE void AccumulateWith()
  {
    const int size = (Terms != 0 ? Terms : m_Terms) + 1;
    const int count = m_Valid.count;
    const int* observations = m_Valid.observations.data();
    double* rows = m_Rows.data();
    for (int position = 0; position < count; ++position)
      rows[observations[position] * Padded(size) + size - 1] = m_Valid.values[position];

    DoubleVector sums[RowStart(ModelSize<Terms>::Capacity + 1) / PartWidth];
    for (int piece = 0; piece < RowStart(size) / PartWidth; ++piece)
      sums[piece] = Zero(doubles);
    Piece* stored = &m_Sums[m_Stride];
    for (int position = 0; position < count; ++position)
    {
      const double* row = rows + observations[position] * Padded(size);
      DoubleVector* sum = sums;
      for (int i = 0; i < size; ++i)
        for (int first = 0; first <= i; first += PartWidth, ++sum, ++stored)
        {
          *sum = MulAdd(Set(doubles, row[i]), LoadU(doubles, row + first), *sum);
          Store(*sum, doubles, stored->lanes);
        }
    }
  }

  /** The sums at both ends of each lane's segment. */
  struct Ends
  {
    const double* begins[PartWidth];
    const double* ends[PartWidth];
  };

  /** Factors into L D L', with D on L's diagonal and the sum of squares last. Lanes past `count` repeat the last. */
  template <int Terms>
  HWY_INLINE void Factor(const Segment* segments, std::ptrdiff_t count, double side, DoubleVector* lower) const
  {
    Ends lanes;
    for (std::ptrdiff_t lane = 0; lane < PartWidth; ++lane)
    {
      lanes.begins[lane] = SumsAt(segments[std::min(lane, count - 1)].begin);
      lanes.ends[lane] = SumsAt(segments[std::min(lane, count - 1)].end);
    }
    DoubleVector inverses[ModelSize<Terms>::Capacity + 1];
    if constexpr (Terms != 0)
      FactorRows(std::make_integer_sequence<int, Terms + 1>(), lanes, side, lower, inverses);
    else
      for (int i = 0; i <= m_Terms; ++i)
        FactorRow(i, lanes, side, lower, inverses);
  }

  /** GCC would not unroll a loop over them, which takes three times as long. */
  template <int... Rows>
  HWY_INLINE void FactorRows(std::integer_sequence<int, Rows...> /*rows*/, const Ends& lanes, double side,
                             DoubleVector* lower, DoubleVector* inverses) const
  {
    (FactorRow(Rows, lanes, side, lower, inverses), ...);
  }

  HWY_INLINE void FactorRow(int i, const Ends& lanes, double side, DoubleVector* lower, DoubleVector* inverses) const
  {
    DoubleVector* row = lower + Triangle(i);
    for (int first = 0; first <= i; first += PartWidth)
    {
      const std::ptrdiff_t at = RowStart(i) + first;
      DoubleVector tile[PartWidth];
      for (int lane = 0; lane < PartWidth; ++lane)
        tile[lane] = Sub(Load(doubles, lanes.ends[lane] + at), Load(doubles, lanes.begins[lane] + at));
      Transpose(doubles, tile);
      for (int k = 0; k < PartWidth && first + k <= i; ++k)
        row[first + k] = tile[k];
    }
    row[i] = Add(row[i], Set(doubles, side * m_Slack[i]));
    for (int k = 0; k < i; ++k)
    {
      const DoubleVector scaled = row[k];
      row[k] = Mul(scaled, inverses[k]);
      for (int later = k + 1; later <= i; ++later)
        row[later] = NegMulAdd(scaled, lower[Triangle(later, k)], row[later]);
    }
    inverses[i] = Div(Set(doubles, 1), row[i]);
  }

  void Bound(const std::vector<Segment>& segments, double side, std::vector<double>& bounds) const
  {
    const auto count = static_cast<std::ptrdiff_t>(segments.size());
    bounds.resize(std::max<std::size_t>(bounds.size(), Padded(count)));
    VisitAnyTerms(m_Terms, [&](auto terms) HWY_ATTR
                  { BoundWith<decltype(terms)::value>(segments.data(), count, side, bounds.data()); });
  }

  template <int Terms>
  HWY_NOINLINE void BoundWith(const Segment* segments, std::ptrdiff_t count, double side, double* bounds) const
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
  HWY_NOINLINE bool FitWith(const Segment& segment, SegmentFit& fit) const
  {
    const int terms = Terms != 0 ? Terms : m_Terms;
    DoubleVector lower[Triangle(ModelSize<Terms>::Capacity + 1)];
    Factor<Terms>(&segment, 1, 0, lower);
    fit.isDetermined = true;
    fit.squares = GetLane(lower[Triangle(terms, terms)]);
    // Pivots alone can miss bad conditioning, which then shows in large coefficients.
    double slackOfSquares = m_Slack[terms];
    for (int i = terms - 1; i >= 0; --i)
    {
      double coefficient = GetLane(lower[Triangle(terms, i)]);
      for (int k = i + 1; k < terms; ++k)
        coefficient -= GetLane(lower[Triangle(k, i)]) * fit.coefficients[k];
      fit.coefficients[i] = coefficient;
      slackOfSquares += m_Slack[i] * coefficient * coefficient;
      fit.isDetermined = fit.isDetermined && GetLane(lower[Triangle(i, i)]) > LeastPivotToSlack * m_Slack[i];
    }
    return fit.isDetermined && fit.squares > LeastPivotToSlack * slackOfSquares;
  }

  const ValidSeries& m_Valid;
  int m_Terms;
  /** Each observation has its regressors, then its value. */
  std::vector<double> m_Rows;
  std::ptrdiff_t m_Stride;
  std::vector<Piece> m_Sums;
  double m_Slack[MaxTerms + 1] = {};
};
} // namespace bfast::cpu::HWY_NAMESPACE
