// The rotations of core/pixel/Rotations.h, one series a lane. Keeping inverse pivots and the inverse weight takes
// the divisions out of the chain from column to column, and lets two columns share one.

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

/** The same for code that has no version of its own for the default model. It has one for order 2 too. */
template <class Visitor>
HWY_INLINE auto VisitAnyTerms(int terms, const Visitor& visit)
{
  if constexpr (Width > 1)
    if (terms == 6)
      return visit(std::integral_constant<int, 6>());
  return terms == UnrolledTerms ? VisitTerms<UnrolledTerms>(terms, visit) : VisitTerms<0>(terms, visit);
}

/** How one row of regressors was rotated in, and so how its value is. */
template <int FixedTerms, class Tag = Doubles>
struct Turn
{
  // GCC compiles a default constructor for no instruction set, which fails with NEON's vectors.
  HWY_INLINE Turn() {} // NOLINT(modernize-use-equals-default)

  Vec<Tag> entry[ModelSize<FixedTerms>::Capacity];
  Vec<Tag> keep[ModelSize<FixedTerms>::Capacity];
  Vec<Tag> gain[ModelSize<FixedTerms>::Capacity];
  /** The square of what scales the remainder of the value to a recursive residual. */
  Vec<Tag> weight;
};

/** The alignment is spelt out for std::vector, which is compiled for no particular instruction set. */
template <int FixedTerms, class Tag = Doubles>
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
      m_InversePivots[i] = Set(Tag(), 1 / VanishingPivot);
      m_Values[i] = Zero(Tag());
    }
    for (int i = 0; i < Triangle(Terms() - 1); ++i)
      m_Upper[i] = Zero(Tag());
  }

  /** Goes on in single precision from where the parts of a batch are. */
  HWY_INLINE void Continue(const LaneRotations<FixedTerms> (&parts)[Parts])
  {
    m_Terms = parts[0].m_Terms;
    for (int i = 0; i < Terms(); ++i)
    {
      m_InversePivots[i] = NarrowEach([&](int part) HWY_ATTR { return parts[part].m_InversePivots[i]; });
      m_Values[i] = NarrowEach([&](int part) HWY_ATTR { return parts[part].m_Values[i]; });
    }
    for (int i = 0; i < Triangle(Terms() - 1); ++i)
      m_Upper[i] = NarrowEach([&](int part) HWY_ATTR { return parts[part].m_Upper[i]; });
  }

  HWY_INLINE Vec<Tag> LargestInversePivot() const
  {
    Vec<Tag> largest = m_InversePivots[0];
    for (int i = 1; i < Terms(); ++i)
      largest = Max(largest, m_InversePivots[i]);
    return largest;
  }

  /** Lanes outside the mask get a row of zeros, which changes nothing. */
  HWY_INLINE void AddRegressors(const TFromD<Tag>* regressors, Mask<Tag> mask, Turn<FixedTerms, Tag>& turn)
  {
    Vec<Tag>* row = turn.entry;
    for (int i = 0; i < Terms(); ++i)
      row[i] = IfThenElseZero(mask, Set(Tag(), regressors[i]));

    Vec<Tag> spread = Set(Tag(), 1);
    for (int i = 0; i + 1 < Terms(); i += 2)
    {
      const Vec<Tag> next = NegMulAdd(row[i], m_Upper[Triangle(i, i)], row[i + 1]);
      const Vec<Tag> firstPull = Mul(row[i], m_InversePivots[i]);
      const Vec<Tag> secondPull = Mul(next, m_InversePivots[i + 1]);
      const Vec<Tag> firstSpread = MulAdd(firstPull, row[i], spread);
      const Vec<Tag> secondSpread = MulAdd(secondPull, next, firstSpread);
      const Vec<Tag> inverse = Div(Set(Tag(), 1), Mul(firstSpread, secondSpread));
      Eliminate(i, spread, firstPull, Mul(inverse, secondSpread), turn);
      Eliminate(i + 1, firstSpread, secondPull, Mul(inverse, firstSpread), turn);
      spread = secondSpread;
    }
    if (Terms() % 2 == 1)
    {
      const int i = Terms() - 1;
      const Vec<Tag> pull = Mul(row[i], m_InversePivots[i]);
      Eliminate(i, spread, pull, Div(Set(Tag(), 1), MulAdd(pull, row[i], spread)), turn);
    }
  }

  /** Returns the remainder of the value, which must be zero in lanes that got no row. */
  HWY_INLINE Vec<Tag> AddValue(const Turn<FixedTerms, Tag>& turn, Vec<Tag> value)
  {
    for (int i = 0; i < Terms(); ++i)
      Rotate(turn, i, m_Values[i], value);
    return value;
  }

private:
  template <int, class>
  friend class LaneRotations;

  int Terms() const { return FixedTerms != 0 ? FixedTerms : m_Terms; }

  HWY_INLINE static void Rotate(const Turn<FixedTerms, Tag>& turn, int i, Vec<Tag>& upper, Vec<Tag>& entry)
  {
    const Vec<Tag> remainder = NegMulAdd(turn.entry[i], upper, entry);
    // The shorter form cancels where one row outweighs all before it. Single precision starts after those rows.
    if constexpr (std::is_same_v<Tag, Floats>)
      upper = MulAdd(turn.gain[i], remainder, upper);
    else
      upper = MulAdd(turn.keep[i], upper, Mul(turn.gain[i], entry));
    entry = remainder;
  }

  HWY_INLINE void Eliminate(int i, Vec<Tag> spread, Vec<Tag> pull, Vec<Tag> weight, Turn<FixedTerms, Tag>& turn)
  {
    turn.weight = weight;
    turn.keep[i] = Mul(spread, weight);
    turn.gain[i] = Mul(pull, weight);
    m_InversePivots[i] = Mul(m_InversePivots[i], turn.keep[i]);
    for (int k = i + 1; k < Terms(); ++k)
      Rotate(turn, i, m_Upper[Triangle(k - 1, i)], turn.entry[k]);
  }

  static constexpr int Capacity = ModelSize<FixedTerms>::Capacity;
  Vec<Tag> m_InversePivots[Capacity];
  Vec<Tag> m_Values[Capacity];
  Vec<Tag> m_Upper[Triangle(Capacity)];
  int m_Terms = 0;
};

/** Adds one observation to the fits of the first so many lanes. Returns their sums of squares with it. */
template <int FixedTerms>
HWY_INLINE DoubleVector AddSquare(LaneRotations<FixedTerms>& rotations, const double* regressors, double value,
                                  std::ptrdiff_t lanes, DoubleVector squares)
{
  const auto mask = FirstN(doubles, std::min(PartWidth, lanes));
  Turn<FixedTerms> turn;
  rotations.AddRegressors(regressors, mask, turn);
  const DoubleVector remainder = rotations.AddValue(turn, IfThenElseZero(mask, Set(doubles, value)));
  return MulAdd(Mul(remainder, turn.weight), remainder, squares);
}
} // namespace bfast::cpu::HWY_NAMESPACE
