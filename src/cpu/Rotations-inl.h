// The rotations of core/pixel/Rotations.h, one series a lane. Keeping inverse pivots and the inverse weight takes
// the divisions out of the chain from column to column, and lets two columns share one.

namespace bfast::cpu::HWY_NAMESPACE
{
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

/** How one row of regressors was rotated in, and so how its value is. */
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
  explicit LaneRotations(const PlanView& plan) : m_Terms(plan.termCount)
  {
    for (int i = 0; i < Terms(); ++i)
    {
      m_InversePivots[i] = Set(doubles, 1 / VanishingPivot);
      m_Values[i] = Zero(doubles);
    }
    for (int i = 0; i < Triangle(Terms() - 1); ++i)
      m_Upper[i] = Zero(doubles);
  }

  /** Lanes outside the mask get a row of zeros, which changes nothing. */
  HWY_INLINE void AddRegressors(const double* regressors, Mask<Doubles> mask, Turn<FixedTerms>& turn)
  {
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
      Eliminate(i, spread, firstPull, Mul(inverse, secondSpread), turn);
      Eliminate(i + 1, firstSpread, secondPull, Mul(inverse, firstSpread), turn);
      spread = secondSpread;
    }
    if (Terms() % 2 == 1)
    {
      const int i = Terms() - 1;
      const DoubleVector pull = Mul(row[i], m_InversePivots[i]);
      Eliminate(i, spread, pull, Div(Set(doubles, 1), MulAdd(pull, row[i], spread)), turn);
    }
  }

  /** Returns the remainder of the value, which must be zero in lanes that got no row. */
  HWY_INLINE DoubleVector AddValue(const Turn<FixedTerms>& turn, DoubleVector value)
  {
    for (int i = 0; i < Terms(); ++i)
      Rotate(turn, i, m_Values[i], value);
    return value;
  }

private:
  int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }

  HWY_INLINE static void Rotate(const Turn<FixedTerms>& turn, int i, DoubleVector& upper, DoubleVector& entry)
  {
    const DoubleVector remainder = NegMulAdd(turn.entry[i], upper, entry);
    upper = MulAdd(turn.keep[i], upper, Mul(turn.gain[i], entry));
    entry = remainder;
  }

  HWY_INLINE void Eliminate(int i, DoubleVector spread, DoubleVector pull, DoubleVector weight, Turn<FixedTerms>& turn)
  {
    turn.weight = weight;
    turn.keep[i] = Mul(spread, weight);
    turn.gain[i] = Mul(pull, weight);
    m_InversePivots[i] = Mul(m_InversePivots[i], turn.keep[i]);
    for (int k = i + 1; k < Terms(); ++k)
      Rotate(turn, i, m_Upper[Triangle(k - 1, i)], turn.entry[k]);
  }

  static constexpr int Capacity = ModelSize<FixedTerms>::Capacity;
  DoubleVector m_InversePivots[Capacity];
  DoubleVector m_Values[Capacity];
  DoubleVector m_Upper[Triangle(Capacity)];
  int m_Terms;
};
} // namespace bfast::cpu::HWY_NAMESPACE
