// Medians across lanes. Each value gets a key of 16 bits that keeps the order, so a vector holds two rows. Bisection on
// the keys parts the lower half of the values from the upper, and the median then comes exactly from the values at that
// parting. The cost is linear in the dates. Gaps need no mask, as on x86 and 64-bit ARM the Min of NaN and a second
// number is that number.

namespace bfast::cpu::HWY_NAMESPACE
{
class MedianFinder
{
public:
  /** So many rows after the last are overwritten. */
  static constexpr int SpareRows = 8;

  explicit MedianFinder(int mostRows) : m_Keys(mostRows / 2 + PairsAtOnce), m_Sample(mostRows) {}

  /** Takes the count, the sum and the squares of each lane's values. A count of zero asks for no median. */
  HWY_NOINLINE FloatVector Find(Row<float>* rows, int length, FloatVector counts, FloatVector sum, FloatVector squares)
  {
    Row<float> medians{};
    LaneBits unsettled = BitsOf(floats, Gt(counts, Zero(floats)));
#if HWY_TARGET != HWY_SCALAR
    m_PairCount = (length + 2 * PairsAtOnce - 1) / (2 * PairsAtOnce) * PairsAtOnce;
    for (int row = length; row < 2 * m_PairCount; ++row)
      Put(rows[row], Missing(floats));
    MakeKeys(rows, Div(sum, counts), Div(squares, counts));
    unsettled &= ~Settle(rows, ConvertTo(integers, counts), medians);
#else
    static_cast<void>(sum), static_cast<void>(squares);
#endif
    ForEachLane(unsettled,
                [&](int lane)
                {
                  medians[lane] = MedianOfValid(
                      length, [&](int row) { return rows[row][lane]; }, m_Sample.data());
                });
    return Get(medians);
  }

private:
  static constexpr int PairsAtOnce = SpareRows / 2;

#if HWY_TARGET != HWY_SCALAR
  using Keys = ScalableTag<std::int16_t>;
  using KeyVector = Vec<Keys>;
  static constexpr Keys keys{};
  /** Gaps get this key, which is never under a pivot. */
  static constexpr std::int16_t LargestKey = INT16_MAX;

  /** A median lies within one deviation of the mean, so the keys span that. */
  HWY_INLINE void MakeKeys(const Row<float>* rows, FloatVector mean, FloatVector meanSquare)
  {
    // A float of this size has whole numbers in its lowest bits.
    constexpr float Zeroth = 0x1.8p23F;
    // Round-off in the sums must not narrow the span, so the variance is raised a little, and some keys are spare.
    constexpr float UnderOne = 0.99999F, KeysPerDeviation = 32000;
    const FloatVector variance = NegMulAdd(Mul(mean, Set(floats, UnderOne)), mean, meanSquare);
    const FloatVector scale = Div(Set(floats, KeysPerDeviation), Sqrt(Max(variance, Set(floats, 1e-37F))));
    const FloatVector offset = NegMulAdd(mean, scale, Set(floats, Zeroth));
    const auto keyOf = [&](const Row<float>& row) HWY_ATTR
    {
      const FloatVector key = Min(MulAdd(Get(row), scale, offset), Set(floats, Zeroth + LargestKey));
      return BitCast(words, Max(key, Set(floats, Zeroth - LargestKey)));
    };
    Row<std::uint32_t>* pairs = m_Keys.data();
    for (const auto* end = pairs + m_PairCount; pairs != end;)
      for (int i = 0; i < PairsAtOnce; ++i, rows += 2)
        Put(*pairs++,
            BitCast(words, OddEven(BitCast(keys, ShiftLeft<16>(keyOf(rows[1]))), BitCast(keys, keyOf(rows[0])))));
  }

  /** Both halves of a lane hold its pivot, and get its count. */
  HWY_INLINE KeyVector CountBelow(KeyVector pivot) const
  {
    KeyVector counts[2];
    Clear(keys, counts, 2);
    for (const Row<std::uint32_t>*pairs = m_Keys.data(), *end = pairs + m_PairCount; pairs != end; pairs += PairsAtOnce)
      for (int i = 0; i < PairsAtOnce; ++i)
      {
        const auto below = Lt(BitCast(keys, Get(pairs[i])), pivot);
#if HWY_TARGET == HWY_AVX3
        counts[i % 2] =
            KeyVector{_mm512_mask_add_epi16(counts[i % 2].raw, below.raw, counts[i % 2].raw, Set(keys, 1).raw)};
#else
        counts[i % 2] = Sub(counts[i % 2], VecFromMask(keys, below));
#endif
      }
    const KeyVector halves = Add(counts[0], counts[1]);
    return Add(halves, BitCast(keys, RotateRight<16>(BitCast(words, halves))));
  }

  /** Gives the largest value whose key is below the pivot, and the least whose key is not. */
  HWY_INLINE void Part(const Row<float>* rows, KeyVector pivot, FloatVector& lower, FloatVector& upper) const
  {
    const IntegerVector limit = ShiftLeft<16>(BitCast(integers, pivot));
    FloatVector largest[2] = {Set(floats, -INFINITY), Set(floats, -INFINITY)};
    FloatVector least[2] = {Set(floats, INFINITY), Set(floats, INFINITY)};
    for (const Row<std::uint32_t>*pairs = m_Keys.data(), *end = pairs + m_PairCount; pairs != end;
         pairs += 2, rows += 4)
      for (int row = 0; row < 4; ++row)
      {
        const int i = row % 2;
        const IntegerVector both = BitCast(integers, Get(pairs[row / 2]));
        const auto below = RebindMask(floats, Lt(i == 0 ? ShiftLeft<16>(both) : both, limit));
        const FloatVector value = Get(rows[row]);
        largest[i] = IfThenElse(below, Max(largest[i], value), largest[i]);
        least[i] = IfThenElse(below, least[i], Min(value, least[i]));
      }
    lower = Max(largest[0], largest[1]);
    upper = Min(least[0], least[1]);
  }

  /** Returns the lanes whose median it has found. In the others, unequal values next to it share a key. */
  HWY_INLINE LaneBits Settle(const Row<float>* rows, IntegerVector counts, Row<float>& medians) const
  {
    const IntegerVector lowerHalf = ShiftRight<1>(Add(counts, Set(integers, 1)));
    const KeyVector wanted = BitCast(keys, Or(lowerHalf, ShiftLeft<16>(lowerHalf)));
    // Fewer keys than are wanted lie below `low`, and `found` of them below `high`.
    KeyVector low = Set(keys, INT16_MIN), high = low, found = Zero(keys);
    for (int step = 1 << 15; step > 0 && !AllTrue(keys, Eq(found, wanted)); step /= 2)
    {
      const KeyVector pivot = Xor(low, Set(keys, static_cast<std::int16_t>(step)));
      const KeyVector count = CountBelow(pivot);
      const auto tooFew = Lt(count, wanted);
      low = IfThenElse(tooFew, pivot, low);
      high = IfThenElse(tooFew, high, pivot);
      found = IfThenElse(Or(tooFew, Eq(found, wanted)), found, count);
    }
    FloatVector lower, upper;
    Part(rows, high, lower, upper);
    const IntegerVector surplus = Sub(ShiftRight<16>(BitCast(integers, found)), lowerHalf);
    const auto isParted = RebindMask(floats, Eq(surplus, Zero(integers)));
    const auto hasTwo = And(isParted, RebindMask(floats, Not(TestBit(counts, Set(integers, 1)))));
    Put(medians, IfThenElse(hasTwo, MulAdd(lower, Set(floats, 0.5F), Mul(upper, Set(floats, 0.5F))), lower));
    if (AllTrue(floats, isParted))
      return AllLanes;

    // Where the middle values share a key, they are often equal.
    FloatVector belowKey, leastOfKey;
    Part(rows, low, belowKey, leastOfKey);
    return BitsOf(floats, Or(isParted, Eq(leastOfKey, lower)));
  }

  int m_PairCount = 0;
#endif
  Rows<std::uint32_t> m_Keys;
  std::vector<float> m_Sample;
};
} // namespace bfast::cpu::HWY_NAMESPACE
