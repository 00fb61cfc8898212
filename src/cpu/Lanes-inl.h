// The -inl.h files are parts of CpuEngine.cxx, which Highway compiles once for each instruction set.
//
// A batch is one pixel a lane of a float vector. A result must not depend on the pixel's neighbours, so a shortcut
// that a whole batch takes performs, lane by lane, exactly the arithmetic of the general path.

namespace bfast::cpu::HWY_NAMESPACE
{
using namespace hwy::HWY_NAMESPACE;

using Floats = ScalableTag<float>;
using Doubles = ScalableTag<double>;
using Integers = ScalableTag<std::int32_t>;
using Words = ScalableTag<std::uint32_t>;
using FloatVector = Vec<Floats>;
using DoubleVector = Vec<Doubles>;
using IntegerVector = Vec<Integers>;
using WordVector = Vec<Words>;
constexpr Floats floats;
constexpr Doubles doubles;
constexpr Integers integers;
constexpr Words words;

/** A batch has so many pixels. Double precision covers them in parts. */
constexpr std::ptrdiff_t Width = HWY_LANES(float);
constexpr std::ptrdiff_t PartWidth = HWY_LANES(double);
constexpr int Parts = Width / PartWidth;

/** Lanes are also named by the bits of a number, of which the lowest is the first lane. */
using LaneBits = unsigned;
constexpr LaneBits AllLanes = (1U << Width) - 1;

constexpr bool HasLane(LaneBits lanes, std::ptrdiff_t lane)
{
  return (lanes >> lane & 1) != 0;
}

/** A row has one number for each pixel of a batch. */
template <class T>
struct alignas(Width * sizeof(T)) Row
{
  T lanes[Width];

  T& operator[](std::ptrdiff_t lane) { return lanes[lane]; }
  const T& operator[](std::ptrdiff_t lane) const { return lanes[lane]; }
};

template <class T>
using Rows = std::vector<Row<T>>;

/** A piece has the numbers of one vector of doubles. */
struct alignas(PartWidth * sizeof(double)) Piece
{
  double lanes[PartWidth];
};

/** These are the numbers of observations, ascending. */
struct Dates
{
  const int* first;
  const int* last;

  const int* begin() const { return first; }
  const int* end() const { return last; }
  int Count() const { return static_cast<int>(last - first); }
};

/** Returns one pixel's numbers in consecutive rows. */
template <class T>
Strided<const T> Column(const Row<T>* rows, int lane)
{
  return {reinterpret_cast<const T*>(rows) + lane, Width};
}

template <class T, class = std::enable_if_t<sizeof(T) == sizeof(float)>>
HWY_INLINE Vec<ScalableTag<T>> Get(const Row<T>& row)
{
  return Load(ScalableTag<T>(), row.lanes);
}

template <class T, class = std::enable_if_t<sizeof(T) == sizeof(float)>>
HWY_INLINE void Put(Row<T>& row, Vec<ScalableTag<T>> values)
{
  Store(values, ScalableTag<T>(), row.lanes);
}

HWY_INLINE DoubleVector Get(const Row<double>& row, int part)
{
  return Load(doubles, row.lanes + part * PartWidth);
}

HWY_INLINE void Put(Row<double>& row, int part, DoubleVector values)
{
  Store(values, doubles, row.lanes + part * PartWidth);
}

HWY_INLINE DoubleVector Get(const Row<float>& row, int part)
{
  return PromoteTo(doubles, Load(Rebind<float, Doubles>(), row.lanes + part * PartWidth));
}

/** Calls the visitor with the tag and the first lane of each vector that a row of T consists of. */
template <class T, class Visitor>
HWY_INLINE void ForEachVector(const Visitor& visit)
{
  for (std::ptrdiff_t lane = 0; lane < Width; lane += HWY_LANES(T))
    visit(ScalableTag<T>(), lane);
}

template <class Tag>
HWY_INLINE LaneBits BitsOf(Tag tag, Mask<Tag> mask)
{
  std::uint8_t bytes[8];
  StoreMaskBits(tag, mask, bytes);
  return MaxLanes(Tag()) > 8 ? bytes[0] | bytes[1] << 8 : bytes[0];
}

/** Bits past the vector's lanes are ignored. */
template <class Tag>
HWY_INLINE Mask<Tag> MaskOf(Tag tag, LaneBits lanes)
{
  const std::uint64_t bits = lanes & ((1U << MaxLanes(tag)) - 1);
  return LoadMaskBits(tag, reinterpret_cast<const std::uint8_t*>(&bits));
}

template <class Visitor>
HWY_INLINE void ForEachLane(LaneBits lanes, const Visitor& visit)
{
  for (; lanes != 0; lanes &= lanes - 1)
    visit(__builtin_ctz(lanes));
}

/** Missing values are NaN. */
template <class Vector>
HWY_INLINE auto Present(Vector values)
{
  return Eq(values, values);
}

template <class Tag>
HWY_INLINE Vec<Tag> Missing(Tag tag)
{
  return Set(tag, NAN);
}

/** Highway's Iota builds a vector lane by lane unless its start is a constant. */
template <class Tag>
HWY_INLINE Vec<Tag> CountingFrom(Tag tag, std::ptrdiff_t first)
{
  return Add(Iota(tag, 0), Set(tag, static_cast<TFromD<Tag>>(first)));
}

/** GCC turns std::fill_n into a call of memset, after which the vectors no longer live in registers. */
template <class Tag>
HWY_INLINE void Clear(Tag tag, Vec<Tag>* vectors, int count)
{
  for (int i = 0; i < count; ++i)
    vectors[i] = Zero(tag);
}

template <class LaneMask, class Vector>
HWY_INLINE Vector AddIf(LaneMask mask, Vector sums, Vector terms)
{
  return Add(sums, IfThenElseZero(mask, terms));
}

#if HWY_TARGET == HWY_AVX3
// Highway 1.0 has no masked addition, and these are in inner loops.
HWY_INLINE FloatVector AddIf(Mask<Floats> mask, FloatVector sums, FloatVector terms)
{
  return FloatVector{_mm512_mask_add_ps(sums.raw, mask.raw, sums.raw, terms.raw)};
}

HWY_INLINE WordVector AddIf(Mask<Words> mask, WordVector sums, WordVector terms)
{
  return WordVector{_mm512_mask_add_epi32(sums.raw, mask.raw, sums.raw, terms.raw)};
}
#endif

HWY_INLINE FloatVector CountIf(Mask<Floats> mask, FloatVector counts)
{
  return AddIf(mask, counts, Set(floats, 1));
}

HWY_INLINE int LargestLane(FloatVector wholeNumbers)
{
  return static_cast<int>(GetLane(MaxOfLanes(floats, wholeNumbers)));
}

HWY_INLINE DoubleVector Widen(FloatVector values, [[maybe_unused]] int part)
{
#if HWY_TARGET == HWY_SCALAR
  return PromoteTo(doubles, values);
#else
  return PromoteTo(doubles, part == 0 ? LowerHalf(values) : UpperHalf(Half<Floats>(), values));
#endif
}

HWY_INLINE FloatVector Narrow(const DoubleVector (&parts)[Parts])
{
#if HWY_TARGET == HWY_SCALAR
  return Set(floats, static_cast<float>(GetLane(parts[0])));
#else
  return Combine(floats, DemoteTo(Half<Floats>(), parts[1]), DemoteTo(Half<Floats>(), parts[0]));
#endif
}

/** Narrows the vectors that a function gives for each part. */
template <class Function>
HWY_INLINE FloatVector NarrowEach(const Function& vectorOf)
{
  DoubleVector parts[Parts];
  for (int part = 0; part < Parts; ++part)
    parts[part] = vectorOf(part);
  return Narrow(parts);
}

HWY_INLINE FloatVector Narrow(const Row<double>& row)
{
  return NarrowEach([&](int part) HWY_ATTR { return Get(row, part); });
}

HWY_INLINE FloatVector Narrow(const Row<float>& row)
{
  return Get(row);
}

/** Returns the vector of a row that starts at the lane, in the precision of the tag. */
template <class Tag, class T>
HWY_INLINE Vec<Tag> LanesOf(Tag tag, const Row<T>& row, [[maybe_unused]] std::ptrdiff_t lane)
{
  if constexpr (std::is_same_v<TFromD<Tag>, T>)
    return Load(tag, &row[lane]);
  else if constexpr (std::is_same_v<Tag, Doubles>)
    return PromoteTo(tag, Load(Rebind<T, Doubles>(), &row[lane]));
  else if constexpr (std::is_integral_v<T>)
    return ConvertTo(tag, Get(row));
  else
    return Narrow(row);
}

/** Both kinds of row give the same number. */
HWY_INLINE FloatVector Less(const Row<float>& row, FloatVector amount)
{
  return Sub(Get(row), amount);
}

HWY_INLINE FloatVector Less(const Row<double>& row, FloatVector amount)
{
  return NarrowEach([&](int part) HWY_ATTR { return Sub(Get(row, part), Widen(amount, part)); });
}

/** This is the same for the vector that starts at the lane, in the precision of the tag. */
template <class Tag, class T>
HWY_INLINE Vec<Tag> Less(Tag tag, const Row<T>& row, [[maybe_unused]] std::ptrdiff_t lane, Vec<Tag> amount)
{
  if constexpr (std::is_same_v<Tag, Floats>)
    return Less(row, amount);
  else
    return Sub(LanesOf(tag, row, lane), amount);
}
} // namespace bfast::cpu::HWY_NAMESPACE
