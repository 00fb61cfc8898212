// How regressors are rotated in depends on the dates alone. Once that is recorded, a pixel with those dates needs only
// two products a term for each value. In double precision, the arithmetic is that of LaneRotations to the bit.

namespace bfast::cpu::HWY_NAMESPACE
{
/** This records the turns of several series of dates at once, a series a lane, and replays one on lanes of values.
 * The turns are always worked out in double precision, and are kept and replayed in `Real`. */
template <class Real>
class RecordedTurns
{
public:
  using Tag = ScalableTag<Real>;
  /** A row of values has so many vectors. */
  static constexpr int Vectors = Width / HWY_LANES(Real);

  explicit RecordedTurns(const PlanView& plan) : m_Plan(plan) {}

  /** Row number i has the date `dateAt(i)`, in those of the first `laneCount` lanes that `lanesAt(i)` gives. No lane
   * has more than `most` rows. */
  template <int FixedTerms, class DateAt, class LanesAt>
  HWY_INLINE void Record(int rows, int laneCount, int most, const DateAt& dateAt, const LanesAt& lanesAt)
  {
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    const std::ptrdiff_t size = SizeOfTurn(terms);
    // A lane writes its next turn even where it lacks the row, and then writes over that.
    m_LaneLength = (most + 1) * size;
    m_Numbers.resize(std::max<std::size_t>(m_Numbers.size(), laneCount * m_LaneLength / Width + 1));
    Real* ends[PartWidth];
    for (int lane = 0; lane < PartWidth; ++lane)
      ends[lane] = reinterpret_cast<Real*>(m_Numbers.data()) + std::min(lane, laneCount - 1) * m_LaneLength;

    LaneRotations<FixedTerms> rotations(m_Plan);
    for (int row = 0; row < rows; ++row)
    {
      const LaneBits lanes = lanesAt(row);
      Turn<FixedTerms> turn;
      rotations.AddRow(m_Plan.Regressors(dateAt(row)), Zero(doubles), MaskOf(doubles, lanes), turn);
      const DoubleVector root = Sqrt(turn.weight);
      for (std::ptrdiff_t first = 0; first < size; first += PartWidth)
      {
        DoubleVector tile[PartWidth];
        for (std::ptrdiff_t i = first; i < first + PartWidth; ++i)
          tile[i - first] = i < terms        ? turn.pull[i]
                            : i < 2 * terms  ? turn.push[i - terms]
                            : i == 2 * terms ? turn.weight
                                             : root;
        Transpose(doubles, tile);
        for (int lane = 0; lane < PartWidth && lane < laneCount; ++lane)
          Keep(tile[lane], ends[lane] + first);
      }
      for (int lane = 0; lane < PartWidth; ++lane)
        ends[lane] += (lanes >> lane & 1) * size;
    }
  }

  /** Takes so many rows of values through a lane's turns. `room` takes as many rows, and may be the values' own. The
   * visitor gets each row's remainders, and the weight and its root, which scales them to recursive residuals. */
  template <int FixedTerms, class Visitor>
  HWY_INLINE void Replay(int lane, int rows, const Row<Real>* values, Row<Real>* room, const Visitor& visit) const
  {
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    const std::ptrdiff_t size = SizeOfTurn(terms);
    const Tag tag;
    // A row is one chain of products. A long one would hold up the next rows, so the terms go in several passes.
    constexpr int TermsAtOnce = 4;
    const auto pass = [&](int first, int count, const Row<Real>* row, const auto& take) HWY_ATTR
    {
      Vec<Tag> upper[TermsAtOnce * Vectors];
      Clear(tag, upper, TermsAtOnce * Vectors);
      const Real* turn = reinterpret_cast<const Real*>(m_Numbers.data()) + lane * m_LaneLength;
      for (const Row<Real>* last = row + rows; row != last; ++row, turn += size)
      {
        Vec<Tag> remainders[Vectors];
        for (int i = 0; i < Vectors; ++i)
          remainders[i] = LanesOf(tag, *row, i * HWY_LANES(Real));
        HWY_UNROLL(8)
        for (int i = 0; i < TermsAtOnce * Vectors; ++i)
          if (const int term = i / Vectors; term < count)
            Rotate(Set(tag, turn[first + term]), Set(tag, turn[terms + first + term]), upper[i],
                   remainders[i % Vectors]);
        take(remainders, turn[2 * terms], turn[2 * terms + 1]);
      }
    };
    Row<Real>* next = nullptr;
    const auto keep = [&](const Vec<Tag>* remainders, Real /*weight*/, Real /*root*/) HWY_ATTR
    {
      for (int i = 0; i < Vectors; ++i)
        Store(remainders[i], tag, &(*next)[i * HWY_LANES(Real)]);
      ++next;
    };
    const int lastFirst = (terms - 1) / TermsAtOnce * TermsAtOnce;
    for (int first = 0; first < lastFirst; first += TermsAtOnce, values = room)
    {
      next = room;
      pass(first, TermsAtOnce, values, keep);
    }
    pass(lastFirst, terms - lastFirst, values, visit);
  }

  /** A turn has the pulls, the pushes, the weight and its root, in whole vectors. */
  static constexpr std::ptrdiff_t SizeOfTurn(int terms)
  {
    return (2 * terms + 2 + PartWidth - 1) / PartWidth * PartWidth;
  }

private:
  HWY_INLINE static void Keep(DoubleVector numbers, Real* place)
  {
    if constexpr (std::is_same_v<Real, float>)
    {
      // A number too large for a float must spoil the result. One too small is of no account, but slow on some CPUs.
      const DoubleVector inRange = IfThenElse(Lt(Abs(numbers), Set(doubles, FLT_MAX)), numbers, Missing(doubles));
      const Rebind<float, Doubles> singles;
      Store(DemoteTo(singles, IfThenZeroElse(Lt(Abs(numbers), Set(doubles, FLT_MIN)), inRange)), singles, place);
    }
    else
      Store(numbers, doubles, place);
  }

  const PlanView& m_Plan;
  /** These are the turns lane after lane, in rows only for their alignment. */
  Rows<Real> m_Numbers;
  std::ptrdiff_t m_LaneLength = 0;
};
} // namespace bfast::cpu::HWY_NAMESPACE
