// The -inl.h files are parts of CpuEngine.cxx, which Highway compiles once for each instruction set.
//
// A batch is one pixel a lane of a float vector. A result must not depend on the pixel's neighbours, so a shortcut
// that a whole batch takes performs, lane by lane, exactly the arithmetic of the general path.

namespace bfast::cpu::HWY_NAMESPACE
{
using namespace hwy::HWY_NAMESPACE;

using Floats = ScalableTag<float>;
using Doubles = ScalableTag<double>;
using FloatVector = Vec<Floats>;
using DoubleVector = Vec<Doubles>;
constexpr Floats floats;
constexpr Doubles doubles;

/** Pixels in a batch. Double precision covers them in parts. */
constexpr std::ptrdiff_t Width = HWY_LANES(float);
constexpr std::ptrdiff_t PartWidth = HWY_LANES(double);
constexpr int Parts = Width / PartWidth;

/** One number for each pixel of a batch. */
template <class T>
struct alignas(Width * sizeof(T)) Row
{
  T lanes[Width];

  T& operator[](std::ptrdiff_t lane) { return lanes[lane]; }
  const T& operator[](std::ptrdiff_t lane) const { return lanes[lane]; }
};

template <class T>
using Rows = std::vector<Row<T>>;

/** One pixel's numbers in consecutive rows. */
template <class T>
Strided<const T> Column(const Row<T>* rows, int lane)
{
  return {reinterpret_cast<const T*>(rows) + lane, Width};
}

HWY_INLINE FloatVector Get(const Row<float>& row)
{
  return Load(floats, row.lanes);
}

HWY_INLINE void Put(Row<float>& row, FloatVector values)
{
  Store(values, floats, row.lanes);
}

HWY_INLINE DoubleVector Get(const Row<double>& row, int part)
{
  return Load(doubles, row.lanes + part * PartWidth);
}

HWY_INLINE void Put(Row<double>& row, int part, DoubleVector values)
{
  Store(values, doubles, row.lanes + part * PartWidth);
}

/** Widens as it loads, at no further cost. */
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

/** Adds one to the lanes of the mask. */
HWY_INLINE FloatVector CountIf(Mask<Floats> mask, FloatVector counts)
{
#if HWY_TARGET == HWY_AVX3
  // Highway 1.0 has no masked addition, and this is the inner loop of the median.
  return FloatVector{_mm512_mask_add_ps(counts.raw, mask.raw, counts.raw, _mm512_set1_ps(1))};
#else
  return Add(counts, IfThenElseZero(mask, Set(floats, 1)));
#endif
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

HWY_INLINE FloatVector Narrow(const Row<double>& row)
{
  DoubleVector parts[Parts];
  for (int part = 0; part < Parts; ++part)
    parts[part] = Get(row, part);
  return Narrow(parts);
}

/** Transposes a square tile by as many perfect unshuffles as its side has bits. */
template <class Tag, std::size_t Side>
HWY_INLINE void Transpose([[maybe_unused]] Tag tag, [[maybe_unused]] Vec<Tag> (&tile)[Side])
{
#if HWY_TARGET != HWY_SCALAR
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
} // namespace bfast::cpu::HWY_NAMESPACE
