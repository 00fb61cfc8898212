// These are the rotations of core/pixel/Rotations.h, one series a lane. Keeping inverse pivots and the inverse weight
// takes the divisions out of the chain from column to column, and lets two columns share one. The rows of the factor
// are kept multiplied by their pivots, so that rotating a number takes two products and not three.

namespace bfast::cpu::HWY_NAMESPACE
{
/** A turn records the rotations of one row of regressors, so that its value can be given the same ones. */
template <int FixedTerms>
struct Turn
{
  // GCC compiles a default constructor for no instruction set, which fails with NEON's vectors.
  HWY_INLINE Turn() {} // NOLINT(modernize-use-equals-default)

  /** For each term, the row loses `pull` times the factor's number, and the factor gains `push` times the row's. */
  DoubleVector pull[ModelSize<FixedTerms>::Capacity];
  DoubleVector push[ModelSize<FixedTerms>::Capacity];
  /** The square of what scales the remainder of the value to a recursive residual. */
  DoubleVector weight;
};

template <class Vector>
HWY_INLINE void Rotate(Vector pull, Vector push, Vector& upper, Vector& entry)
{
  const Vector remainder = NegMulAdd(pull, upper, entry);
  upper = MulAdd(push, entry, upper);
  entry = remainder;
}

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
    DoubleVector row[Capacity];
    for (int i = 0; i < Terms(); ++i)
      row[i] = IfThenElseZero(mask, Set(doubles, regressors[i]));

    DoubleVector spread = Set(doubles, 1);
    turn.weight = spread;
    const auto eliminate = [&](int i, DoubleVector spreadBefore, DoubleVector weight) HWY_ATTR
    {
      turn.push[i] = Mul(row[i], turn.weight);
      turn.weight = weight;
      m_InversePivots[i] = Mul(m_InversePivots[i], Mul(spreadBefore, weight));
      for (int k = i + 1; k < Terms(); ++k)
        Rotate(turn.pull[i], turn.push[i], m_Upper[Triangle(k - 1, i)], row[k]);
      Rotate(turn.pull[i], turn.push[i], m_Values[i], value);
    };
    for (int i = 0; i + 1 < Terms(); i += 2)
    {
      turn.pull[i] = Mul(row[i], m_InversePivots[i]);
      const DoubleVector next = NegMulAdd(turn.pull[i], m_Upper[Triangle(i, i)], row[i + 1]);
      turn.pull[i + 1] = Mul(next, m_InversePivots[i + 1]);
      const DoubleVector firstSpread = MulAdd(turn.pull[i], row[i], spread);
      const DoubleVector secondSpread = MulAdd(turn.pull[i + 1], next, firstSpread);
      const DoubleVector inverse = Div(Set(doubles, 1), Mul(firstSpread, secondSpread));
      eliminate(i, spread, Mul(inverse, secondSpread));
      eliminate(i + 1, firstSpread, Mul(inverse, firstSpread));
      spread = secondSpread;
    }
    if (Terms() % 2 == 1)
    {
      const int i = Terms() - 1;
      turn.pull[i] = Mul(row[i], m_InversePivots[i]);
      eliminate(i, spread, Div(Set(doubles, 1), MulAdd(turn.pull[i], row[i], spread)));
    }
    return value;
  }

private:
  template <int>
  friend class SingleRotations;

  int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }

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
