// These are the rotations of core/pixel/Rotations.h, one series a lane. Keeping inverse pivots and the inverse weight
// takes the divisions out of the chain from column to column, and lets two columns share one.

namespace bfast::cpu::HWY_NAMESPACE
{
/** The portable target is a last resort, and not worth the time to compile it twice. */
constexpr int UnrolledTerms = Width > 1 ? DefaultTerms : 0;

/** Calls the visitor with the number of terms as a constant, or 0. Rotations gain so much from a fixed size that
 * order 1, the usual choice after the default, has code of its own too. */
template <int FixedTerms, class Visitor>
HWY_INLINE auto VisitTerms([[maybe_unused]] int terms, const Visitor& visit)
{
  if constexpr (FixedTerms == 0 && Width > 1)
    if (terms == 3 || terms == 4)
      return terms == 3 ? visit(std::integral_constant<int, 3>()) : visit(std::integral_constant<int, 4>());
  return visit(std::integral_constant<int, FixedTerms>());
}

/** This is VisitTerms for callers without a fixed size. The default model and order 2 get a constant too. */
template <class Visitor>
HWY_INLINE auto VisitAnyTerms(int terms, const Visitor& visit)
{
  if constexpr (Width > 1)
    if (terms == 6)
      return visit(std::integral_constant<int, 6>());
  return terms == UnrolledTerms ? VisitTerms<UnrolledTerms>(terms, visit) : VisitTerms<0>(terms, visit);
}

/** A turn records the rotations of one row of regressors, so that its value can be given the same ones. */
template <int FixedTerms>
struct Turn
{
  // GCC compiles a default constructor for no instruction set, which fails with NEON's vectors.
  HWY_INLINE Turn() {} // NOLINT(modernize-use-equals-default)

  DoubleVector entry[ModelSize<FixedTerms>::Capacity];
  DoubleVector keep[ModelSize<FixedTerms>::Capacity];
  DoubleVector gain[ModelSize<FixedTerms>::Capacity];
  /** The square of what scales the remainder of the value to a recursive residual. */
  DoubleVector weight;
};

/** The alignment is spelt out for std::vector, which is compiled for no particular instruction set. */
template <int FixedTerms>
class alignas(64) LaneRotations
{
public:
  HWY_INLINE LaneRotations() {} // NOLINT(modernize-use-equals-default)
  explicit LaneRotations(const PlanView& plan) { Start(plan); }

  HWY_INLINE void Start(const PlanView& plan)
  {
    m_Terms = plan.termCount;
    for (int i = 0; i < Terms(); ++i)
    {
      m_InversePivots[i] = Set(doubles, 1 / VanishingPivot);
      m_Values[i] = Zero(doubles);
    }
    for (int i = 0; i < Triangle(Terms() - 1); ++i)
      m_Upper[i] = Zero(doubles);
  }

  /** Saves what the regressors alone have made of the first lane, as Triangle(terms) numbers. */
  HWY_INLINE void SaveFactor(double* numbers) const
  {
    for (int i = 0; i < Terms(); ++i)
      *numbers++ = GetLane(m_InversePivots[i]);
    for (int i = 0; i < Triangle(Terms() - 1); ++i)
      *numbers++ = GetLane(m_Upper[i]);
  }

  /** Loads such numbers into all lanes. */
  HWY_INLINE void LoadFactor(const double* numbers)
  {
    for (int i = 0; i < Terms(); ++i)
      m_InversePivots[i] = Set(doubles, *numbers++);
    for (int i = 0; i < Triangle(Terms() - 1); ++i)
      m_Upper[i] = Set(doubles, *numbers++);
  }

  HWY_INLINE DoubleVector LargestInversePivot() const
  {
    DoubleVector largest = m_InversePivots[0];
    for (int i = 1; i < Terms(); ++i)
      largest = Max(largest, m_InversePivots[i]);
    return largest;
  }

  /** Returns the remainder of the value. Lanes outside the mask get a row of zeros, which changes nothing. */
  HWY_INLINE DoubleVector AddRow(const double* regressors, DoubleVector value, Mask<Doubles> mask,
                                 Turn<FixedTerms>& turn)
  {
    value = IfThenElseZero(mask, value);
    DoubleVector* row = turn.entry;
    for (int i = 0; i < Terms(); ++i)
      row[i] = IfThenElseZero(mask, Set(doubles, regressors[i]));

    DoubleVector spread = Set(doubles, 1);
    for (int i = 0; i + 1 < Terms(); i += 2)
    {
      const DoubleVector next = NegMulAdd(row[i], m_Upper[Triangle(i, i)], row[i + 1]);
      const DoubleVector firstPull = Mul(row[i], m_InversePivots[i]);
      const DoubleVector secondPull = Mul(next, m_InversePivots[i + 1]);
      const DoubleVector firstSpread = MulAdd(firstPull, row[i], spread);
      const DoubleVector secondSpread = MulAdd(secondPull, next, firstSpread);
      const DoubleVector inverse = Div(Set(doubles, 1), Mul(firstSpread, secondSpread));
      Eliminate(i, spread, firstPull, Mul(inverse, secondSpread), turn, value);
      Eliminate(i + 1, firstSpread, secondPull, Mul(inverse, firstSpread), turn, value);
      spread = secondSpread;
    }
    if (Terms() % 2 == 1)
    {
      const int i = Terms() - 1;
      const DoubleVector pull = Mul(row[i], m_InversePivots[i]);
      Eliminate(i, spread, pull, Div(Set(doubles, 1), MulAdd(pull, row[i], spread)), turn, value);
    }
    return value;
  }

  /** Adds a value by a turn that is known already, and so leaves the factor to LoadFactor. */
  HWY_INLINE DoubleVector AddValue(const Turn<FixedTerms>& turn, DoubleVector value)
  {
    for (int i = 0; i < Terms(); ++i)
      Rotate(turn, i, m_Values[i], value);
    return value;
  }

private:
  template <int>
  friend class SingleRotations;

  int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }

  HWY_INLINE static void Rotate(const Turn<FixedTerms>& turn, int i, DoubleVector& upper, DoubleVector& entry)
  {
    const DoubleVector remainder = NegMulAdd(turn.entry[i], upper, entry);
    upper = MulAdd(turn.keep[i], upper, Mul(turn.gain[i], entry));
    entry = remainder;
  }

  HWY_INLINE void Eliminate(int i, DoubleVector spread, DoubleVector pull, DoubleVector weight, Turn<FixedTerms>& turn,
                            DoubleVector& value)
  {
    turn.weight = weight;
    turn.keep[i] = Mul(spread, weight);
    turn.gain[i] = Mul(pull, weight);
    m_InversePivots[i] = Mul(m_InversePivots[i], turn.keep[i]);
    for (int k = i + 1; k < Terms(); ++k)
      Rotate(turn, i, m_Upper[Triangle(k - 1, i)], turn.entry[k]);
    Rotate(turn, i, m_Values[i], value);
  }

  static constexpr int Capacity = ModelSize<FixedTerms>::Capacity;
  DoubleVector m_InversePivots[Capacity];
  DoubleVector m_Values[Capacity];
  DoubleVector m_Upper[Triangle(Capacity)];
  int m_Terms = 0;
};

/** Adds one observation to the fits of the first so many lanes. Returns their sums of squares with it. */
template <int FixedTerms>
HWY_INLINE DoubleVector AddSquare(LaneRotations<FixedTerms>& rotations, const double* regressors, double value,
                                  std::ptrdiff_t lanes, DoubleVector squares)
{
  const auto mask = FirstN(doubles, std::min(PartWidth, lanes));
  Turn<FixedTerms> turn;
  const DoubleVector remainder = rotations.AddRow(regressors, Set(doubles, value), mask, turn);
  return MulAdd(Mul(remainder, turn.weight), remainder, squares);
}
} // namespace bfast::cpu::HWY_NAMESPACE
