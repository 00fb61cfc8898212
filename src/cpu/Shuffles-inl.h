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
#endif

/** Writes the lanes that the mask keeps side by side, then anything up to a whole vector. Returns how many it kept. */
template <class Tag>
HWY_INLINE std::ptrdiff_t Pack(Vec<Tag> values, Mask<Tag> keep, Tag tag, TFromD<Tag>* destination)
{
#if HWY_TARGET == HWY_AVX3
  StoreU(Compress(values, keep), tag, destination);
#else
  // Highway 1.0's Compress copies its whole table to the stack at each call, which would double the engine's time.
  std::uint8_t bits[8] = {};
  StoreMaskBits(tag, keep, bits);
  const auto order = PromoteTo(integers, LoadU(Rebind<std::uint8_t, Integers>(), TrueLanes[bits[0]].data()));
  StoreU(TableLookupLanes(values, IndicesFromVec(tag, order)), tag, destination);
#endif
  return static_cast<std::ptrdiff_t>(CountTrue(tag, keep));
}
} // namespace bfast::cpu::HWY_NAMESPACE
