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

  /** Takes the values of so many rows through a lane's turns. The visitor gets each row's number and remainder, and
   * the weight and its root, which scales the remainder to a recursive residual. */
  template <int FixedTerms, class ValueAt, class Visitor>
  HWY_INLINE void Replay(int lane, int rows, const ValueAt& valueAt, const Visitor& visit) const
  {
    const int terms = ModelSize<FixedTerms>::Terms(m_Plan);
    const std::ptrdiff_t size = SizeOfTurn(terms);
    const Tag tag;
    const Real* turn = reinterpret_cast<const Real*>(m_Numbers.data()) + lane * m_LaneLength;
    Vec<Tag> upper[ModelSize<FixedTerms>::Capacity];
    Clear(tag, upper, terms);
    int row = 0;
    const auto replay = [&](auto count) HWY_ATTR
    {
      for (; row + count <= rows; row += count, turn += count * size)
      {
        Vec<Tag> values[count];
        for (int i = 0; i < count; ++i)
          values[i] = valueAt(row + i);
        for (int term = 0; term < terms; ++term)
          for (int i = 0; i < count; ++i)
            Rotate(Set(tag, turn[i * size + term]), Set(tag, turn[i * size + terms + term]), upper[term], values[i]);
        for (int i = 0; i < count; ++i)
          visit(row + i, values[i], turn[i * size + 2 * terms], turn[i * size + 2 * terms + 1]);
      }
    };
    // A row is one long chain of products, so several go at once.
    replay(std::integral_constant<int, 2>());
    replay(std::integral_constant<int, 1>());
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

  /** A turn has the pulls, the pushes, the weight and its root, in whole vectors. */
  static constexpr std::ptrdiff_t SizeOfTurn(int terms)
  {
    return (2 * terms + 2 + PartWidth - 1) / PartWidth * PartWidth;
  }

  const PlanView& m_Plan;
  /** These are the turns lane after lane, in rows only for their alignment. */
  Rows<Real> m_Numbers;
  std::ptrdiff_t m_LaneLength = 0;
};
} // namespace bfast::cpu::HWY_NAMESPACE
