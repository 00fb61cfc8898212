// Moves numbers between lanes, which each instruction set does best in its own way.

namespace bfast::cpu::HWY_NAMESPACE
{
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
/** Gives the even blocks of 16 bytes of two vectors, and their odd ones. */
template <class Tag>
HWY_INLINE void PartBlocks(Tag tag, Vec<Tag> first, Vec<Tag> second, Vec<Tag>& even, Vec<Tag>& odd)
{
#if HWY_TARGET == HWY_AVX2
  even = ConcatLowerLower(tag, second, first);
  odd = ConcatUpperUpper(tag, second, first);
#else
  const __m512 low = BitCast(floats, first).raw, high = BitCast(floats, second).raw;
  even = BitCast(tag, FloatVector{_mm512_maskz_shuffle_f32x4(AllLanes, low, high, 0x88)});
  odd = BitCast(tag, FloatVector{_mm512_maskz_shuffle_f32x4(AllLanes, low, high, 0xDD)});
#endif
}
#endif

#if HWY_TARGET != HWY_SCALAR
/** Returns a vector whose blocks of 16 bytes come from the places that a function gives for their numbers. */
template <class Tag, class PlaceOf>
HWY_INLINE Vec<Tag> LoadBlocks(Tag tag, const PlaceOf& placeOf, int first = 0)
{
  constexpr int Blocks = MaxLanes(Tag()) * sizeof(TFromD<Tag>) / 16;
  if constexpr (Blocks == 1)
    return LoadU(tag, placeOf(first));
  else if constexpr (Blocks == 2)
    // A blend needs none of the few units that shuffle.
    return ConcatUpperLower(tag, LoadDup128(tag, placeOf(first + 1)), LoadDup128(tag, placeOf(first)));
  else
    return Combine(tag, LoadBlocks(Half<Tag>(), placeOf, first + Blocks / 2), LoadBlocks(Half<Tag>(), placeOf, first));
}

/** Takes lanes of two vectors by turns, from half 0 or half 1 of each block of 16 bytes. */
template <class Tag>
HWY_INLINE Vec<Tag> Interleave(Tag tag, int half, Vec<Tag> one, Vec<Tag> other)
{
  return half == 0 ? InterleaveLower(tag, one, other) : InterleaveUpper(tag, one, other);
}
#endif

/** Transposes a square tile by as many perfect shuffles as its side has bits. */
template <class Tag, std::size_t Side>
HWY_INLINE void Transpose([[maybe_unused]] Tag tag, [[maybe_unused]] Vec<Tag> (&tile)[Side])
{
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
  // Moves between the blocks of 16 bytes in a vector are slow here, so only the last steps make them.
  constexpr std::size_t Block = 16 / sizeof(TFromD<Tag>);
  Vec<Tag> next[Side];
  for (std::size_t done = 1; done < Block; done *= 2)
  {
    for (std::size_t first = 0; first < Side; first += Block)
      for (std::size_t i = 0; i < Block / 2; ++i)
      {
        next[first + 2 * i] = InterleaveLower(tag, tile[first + i], tile[first + i + Block / 2]);
        next[first + 2 * i + 1] = InterleaveUpper(tag, tile[first + i], tile[first + i + Block / 2]);
      }
    for (std::size_t i = 0; i < Side; ++i)
      tile[i] = next[i];
  }
  for (std::size_t done = Block; done < Side; done *= 2)
  {
    for (std::size_t pair = 0; pair < Side / 2; pair += Block)
      for (std::size_t i = 0; i < Block; ++i)
        PartBlocks(tag, tile[2 * pair + i], tile[2 * pair + Block + i], next[pair + i], next[Side / 2 + pair + i]);
    for (std::size_t i = 0; i < Side; ++i)
      tile[i] = next[i];
  }
#elif HWY_TARGET != HWY_SCALAR
  for (std::size_t done = 1; done < Side; done *= 2)
  {
    Vec<Tag> next[Side];
    for (std::size_t i = 0; i < Side / 2; ++i)
    {
      next[i] = ConcatEven(tag, tile[2 * i + 1], tile[2 * i]);
      next[i + Side / 2] = ConcatOdd(tag, tile[2 * i + 1], tile[2 * i]);
    }
    for (std::size_t i = 0; i < Side; ++i)
      tile[i] = next[i];
  }
#endif
}

/** Gives the transpose of a square tile in memory, whose rows start at the places that a function gives. */
template <class Tag, std::size_t Side, class RowAt>
HWY_INLINE void LoadTransposed(Tag tag, const RowAt& rowAt, Vec<Tag> (&tile)[Side])
{
#if HWY_TARGET == HWY_AVX2
  // The loads put the blocks in their places, so that only moves within blocks are left.
  constexpr int Block = 16 / sizeof(TFromD<Tag>);
  for (int first = 0; first < static_cast<int>(Side); first += Block)
  {
    Vec<Tag> rows[Block], pairs[Block];
    for (int i = 0; i < Block; ++i)
      rows[i] = LoadBlocks(tag, [&](int block) { return rowAt(block * Block + i) + first; });
    for (int i = 0; i < Block; ++i)
      pairs[i] = Interleave(tag, i % 2, rows[i / 2], rows[i / 2 + Block / 2]);
    for (int i = 0; i < Block; ++i)
      tile[first + i] = Block == 2 ? pairs[i] : Interleave(tag, i % 2, pairs[i / 2], pairs[i / 2 + Block / 2]);
  }
#else
  for (int i = 0; i < static_cast<int>(Side); ++i)
    tile[i] = LoadU(tag, rowAt(i));
  Transpose(tag, tile);
#endif
}

#if HWY_TARGET != HWY_AVX3
/** For each mask, as bits, the numbers of its true lanes. */
constexpr auto TrueLanes = []
{
  std::array<std::array<std::uint8_t, Width>, 1 << Width> table{};
  for (int bits = 0; bits < 1 << Width; ++bits)
    for (int lane = 0, count = 0; lane < Width; ++lane)
      if ((bits >> lane & 1) != 0)
        table[bits][count++] = lane;
  return table;
}();

/** Returns the numbers of the lanes, and then anything. */
HWY_INLINE IntegerVector NumbersOf(LaneBits lanes)
{
  return PromoteTo(integers, LoadU(Rebind<std::uint8_t, Integers>(), TrueLanes[lanes].data()));
}
#else
HWY_INLINE IntegerVector NumbersOf(LaneBits lanes)
{
  return Compress(Iota(integers, 0), MaskOf(integers, lanes));
}
#endif

/** Writes the lanes that the mask keeps side by side, then anything up to a whole vector. Returns how many it kept. */
template <class Number>
HWY_INLINE std::ptrdiff_t Pack(Vec<ScalableTag<Number>> values, Mask<ScalableTag<Number>> keep, Number* destination)
{
  const ScalableTag<Number> tag;
#if HWY_TARGET == HWY_SCALAR
  StoreU(values, tag, destination);
  return BitsOf(tag, keep);
#else
  // Highway 1.0's Compress copies its whole table to the stack at each call, which would double the engine's time. Only
  // for floats on AVX-512 does it need none. So a double is moved as two floats.
  constexpr int Halves = sizeof(Number) == sizeof(double) ? 2 : 1;
  Mask<Floats> ofFloats;
  if constexpr (Halves == 1)
    ofFloats = keep;
  else
    ofFloats = MaskFromVec(BitCast(floats, VecFromMask(tag, keep)));
  const LaneBits lanes = BitsOf(floats, ofFloats);
#if HWY_TARGET == HWY_AVX3
  const FloatVector packed = Compress(BitCast(floats, values), ofFloats);
#else
  const FloatVector packed = TableLookupLanes(BitCast(floats, values), IndicesFromVec(floats, NumbersOf(lanes)));
#endif
  StoreU(BitCast(tag, packed), tag, destination);
  return __builtin_popcount(lanes) / Halves;
#endif
}

/** Does the same with the numbers of the lanes, each added to `first`. */
HWY_INLINE std::ptrdiff_t PackNumbers(IntegerVector first, LaneBits lanes, std::int32_t* destination)
{
  StoreU(Add(first, NumbersOf(lanes)), integers, destination);
  return __builtin_popcount(lanes);
}
} // namespace bfast::cpu::HWY_NAMESPACE
