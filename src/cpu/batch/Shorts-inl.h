// Samples of 16 bits are the most common. Where a pixel's bands lie side by side, they are transposed and searched for
// gaps before they are widened, which halves that work.

namespace bfast::cpu::HWY_NAMESPACE
{
template <class Sample>
constexpr bool IsShort = sizeof(Sample) == 2 && Width > 1;

/** A tile of such samples has a block of 16 bytes from each pixel. */
constexpr int ShortBands = 8;

/** These are where the bands of each lane start. */
template <class Sample>
using LaneSamples = std::array<const Sample*, Width>;

#if HWY_TARGET != HWY_SCALAR
/** A short tile has two bands in each vector. A block of 16 bytes holds four pixels of the one, then of the other. */
template <class Sample>
class ShortTile
{
public:
  using Shorts = ScalableTag<std::uint16_t>;
  using ShortVector = Vec<Shorts>;
  static constexpr Shorts shorts{};
  static constexpr int Pairs = ShortBands / 2;

  HWY_INLINE ShortTile(const LaneSamples<Sample>& ofLanes, std::ptrdiff_t first)
  {
    ShortVector pixels[4];
    for (int i = 0; i < 4; ++i)
      pixels[i] =
          BitCast(shorts, LoadBlocks(ScalableTag<Sample>(), [&](int block) { return ofLanes[4 * block + i] + first; }));
    for (int half = 0; half < 2; ++half)
    {
      const WordVector one = BitCast(words, Interleave(shorts, half, pixels[0], pixels[1]));
      const WordVector other = BitCast(words, Interleave(shorts, half, pixels[2], pixels[3]));
      for (int i = 0; i < 2; ++i)
        m_Pairs[2 * half + i] = BitCast(shorts, Interleave(words, i, one, other));
    }
  }

  /** Returns ones in all bits of those samples of a pair that equal the number. */
  HWY_INLINE ShortVector Matches(int pair, Sample number) const
  {
    return VecFromMask(shorts, Eq(m_Pairs[pair], Set(shorts, static_cast<std::uint16_t>(number))));
  }

  /** Returns a band as floats, with NaN for the samples that `gaps` matches in its pair. */
  HWY_INLINE FloatVector Band(int band, ShortVector gaps) const
  {
    // Under the upper half of the float 2^23, an unsigned sample adds its value to that. Under all ones, it makes NaN.
    constexpr std::uint16_t UpperHalf = 0x4B00, Lift = std::is_signed_v<Sample> ? 0x8000 : 0;
    const ShortVector lifted = Xor(m_Pairs[band / 2], Set(shorts, Lift));
    const ShortVector halves = Interleave(shorts, band % 2, lifted, Or(gaps, Set(shorts, UpperHalf)));
    return Sub(BitCast(floats, halves), Set(floats, 0x1p23F + Lift));
  }

private:
  ShortVector m_Pairs[Pairs];
};

/** Reads a word's worth of consecutive bands into consecutive rows. Returns the bits of those that each lane has. */
template <class Sample>
HWY_INLINE WordVector ReadWord(const LaneSamples<Sample>& ofLanes, Sample noData, Row<float>* rows)
{
  using Tile = ShortTile<Sample>;
  constexpr typename Tile::Shorts shorts;
  // These are the bits of the first pair's two bands.
  const auto firstPair = IfThenElse(TestBit(Iota(shorts, 0), Set(shorts, 4)), Set(shorts, 2), Set(shorts, 1));
  // These are the lower and the upper half of the word, with the two bands of the pairs still apart.
  typename Tile::ShortVector valid[2] = {Zero(shorts), Zero(shorts)};
  Tile next(ofLanes, 0);
  HWY_UNROLL(4)
  for (int first = 0; first < DatesPerWord; first += ShortBands)
  {
    // Each tile is loaded one step ahead, so that the core need not wait for it.
    const Tile tile = next;
    if (first + ShortBands < DatesPerWord)
      next = Tile(ofLanes, first + ShortBands);
    for (int pair = 0; pair < Tile::Pairs; ++pair)
    {
      const int band = first + 2 * pair;
      const auto gaps = tile.Matches(pair, noData);
      valid[band / 16] = Or(valid[band / 16], AndNot(gaps, ShiftLeftSame(firstPair, band % 16)));
      for (int i = 0; i < 2; ++i)
        Put(rows[band + i], tile.Band(2 * pair + i, gaps));
    }
  }
  return BitCast(words, Or(Interleave(shorts, 0, valid[0], valid[1]), Interleave(shorts, 1, valid[0], valid[1])));
}

/** Reads so many consecutive bands, at least a word's worth, and gives a word of bits for each. */
template <class Sample>
HWY_NOINLINE void ReadWords(LaneSamples<Sample> ofLanes, Sample noData, int count, Row<float>* rows,
                            Row<std::uint32_t>* valid)
{
  for (int left = count, overlap = 0;;)
  {
    Put(*valid++, ShiftRightSame(ReadWord(ofLanes, noData, rows), overlap));
    if ((left -= DatesPerWord) <= 0)
      return;
    // The last word overlaps the one before it, rather than read past the pixel.
    overlap = std::max(0, DatesPerWord - left);
    rows += DatesPerWord - overlap;
    for (const Sample*& samples : ofLanes)
      samples += DatesPerWord - overlap;
  }
}
#else
template <class Sample>
class ShortTile;
#endif
} // namespace bfast::cpu::HWY_NAMESPACE
