#include "array/CubeReader.h"

#include "bfast/Error.h"
#include "core/methods/Method.h"
#include "core/plan/Source.h"

#include <array>
#include <cstring>

namespace bfast::array
{
namespace
{
/** A copy of so many pixels is still in the core's cache when the engine reads it. Shorter rows are copied too, as they
 * would leave its vectors partly empty. */
constexpr std::ptrdiff_t CopiedPixels = 256;
/** The planes of a copy are an odd number of cache lines apart, so that they do not evict each other. */
constexpr std::ptrdiff_t LineBytes = 64;
/** A task has at most so many pixels, and so many values of results. */
constexpr std::ptrdiff_t TaskPixels = 4096, TaskResults = 1 << 17;

template <class Visitor>
void VisitElement(const Element& element, const Visitor& visit)
{
  if (element.size == 8 && element.kind == 'i')
    visit(std::int64_t{});
  else if (element.size == 8 && element.kind == 'u')
    visit(std::uint64_t{});
  else
    VisitSampleType(element.Declared(), visit);
}

template <class Sample>
Sample LoadUnaligned(const std::byte* address)
{
  Sample sample{};
  std::memcpy(&sample, address, sizeof sample);
  return sample;
}

template <class Sample>
Sample LoadSwapped(const std::byte* address)
{
  std::array<std::byte, sizeof(Sample)> bytes{};
  std::reverse_copy(address, address + bytes.size(), bytes.begin());
  return LoadUnaligned<Sample>(bytes.data());
}

bool CanBeReadInPlace(const ArrayView& view)
{
  const Element& element = view.element;
  const auto isWhole = [&](std::ptrdiff_t bytes) { return bytes % element.size == 0; };
  return !element.isSwapped && (element.size < 8 || element.kind == 'f') && view.PixelStride() > 0 &&
         view.DateStride() > 0 && isWhole(reinterpret_cast<std::intptr_t>(view.data)) &&
         std::all_of(view.strides.begin(), view.strides.end(), isWhole) &&
         view.RowLength() >= std::min(CopiedPixels, view.PixelCount());
}

/** Planes that are whole pages apart, as in a cube of 1024 x 1024, compete for the same few places in the caches. */
bool HasClashingPlanes(const ArrayView& view)
{
  constexpr std::ptrdiff_t PageBytes = 4096;
  return view.PixelStride() == view.element.size && view.DateStride() % PageBytes == 0;
}

/** Returns how much of each such plane is copied at once. Long runs are read fastest, but all must fit in the cache. */
std::ptrdiff_t SpreadBytes(const ArrayView& view)
{
  constexpr std::ptrdiff_t CacheBytes = 1 << 20, Unit = 4 * LineBytes;
  return std::clamp<std::ptrdiff_t>(CacheBytes / view.DateCount() / Unit, 1, 16) * Unit;
}

/** This is the room for a copy of some pixels. Its lines run as those of the values do, along time or along pixels. */
template <class Value>
struct Target
{
  /** Calls `merge` with the address of each of an array's elements, and with the value that it goes into. */
  template <int ElementBytes, class Merge>
  void MergeFrom(const ArrayView& view, const Merge& merge) const
  {
    const auto mergeLine =
        [&](const std::byte* source, std::ptrdiff_t stride, Value* __restrict line, std::ptrdiff_t length)
    {
      // With a constant stride, the compiler vectorises the loop.
      if (stride == ElementBytes)
        for (std::ptrdiff_t i = 0; i < length; ++i)
          merge(source + i * ElementBytes, line[i]);
      else
        for (std::ptrdiff_t i = 0; i < length; ++i)
          merge(source + i * stride, line[i]);
    };
    const auto mergeRow = [&](std::ptrdiff_t start, std::ptrdiff_t length)
    {
      const std::byte* source = view.AddressOf(start);
      Value* row = values + (start - first) * pixelStride;
      if (bandStride == 1)
        for (std::ptrdiff_t pixel = 0; pixel < length; ++pixel)
          mergeLine(source + pixel * view.PixelStride(), view.DateStride(), row + pixel * pixelStride,
                    view.DateCount());
      else
        for (std::ptrdiff_t date = 0; date < view.DateCount(); ++date)
          mergeLine(source + date * view.DateStride(), view.PixelStride(), row + bands[date] * bandStride, length);
    };
    view.ForEachRow(first, count, mergeRow);
  }

  Value* values;
  std::ptrdiff_t first, count, pixelStride, bandStride;
  const int* bands;
};
} // namespace

CubeReader::CubeReader(const Cube& cube, std::vector<int> bands, const Plan& plan, const BandEncoding& encoding)
  : m_Mask(cube.mask), m_Bands(std::move(bands)), m_InputBandCount(plan.InputBandCount()),
    m_Surplus(SurplusNoData(encoding, plan.GetSettings())),
    m_MostPixels(std::min({TaskPixels, MostPixelsAtOnce(plan),
                           std::max<std::ptrdiff_t>(1, TaskResults / 16 / plan.View().resultBandCount) * 16}))
{
  const ArrayView& values = cube.values;
  if (values.shape.empty() || values.DateCount() != static_cast<std::ptrdiff_t>(m_Bands.size()) ||
      values.element.Declared() != encoding.type)
    Fail("The array has another type or another number of dates than the run was planned for.");
  m_Values = values.Merged();
  const auto takeFlags = [&](const std::optional<ArrayView>& flags) -> std::optional<ArrayView>
  {
    if (flags && (flags->shape != values.shape || flags->element.size != 1))
      Fail("A mask by date must have a byte for each value.");
    return flags ? std::optional(flags->Merged()) : std::nullopt;
  };
  m_Hidden = takeFlags(cube.hidden);
  m_Clear = takeFlags(cube.clear);
  m_ReadsInPlace = !m_Hidden && !m_Clear && m_Surplus.empty() && values.DateCount() == m_InputBandCount &&
                   CanBeReadInPlace(m_Values);
}

void CubeReader::Run(int threads, const Consumer& consume, const Progress& progress) const
{
  const std::ptrdiff_t pixels = PixelCount();
  const std::ptrdiff_t step = std::min(m_MostPixels, pixels / threads / 16 * 16 + 16);
  std::vector<std::vector<double>> rooms(threads);
  const auto read = [&](std::size_t task, int worker)
  {
    const std::ptrdiff_t first = static_cast<std::ptrdiff_t>(task) * step;
    Read(first, std::min(step, pixels - first), rooms[worker], consume, worker);
  };
  RunInParallel((pixels + step - 1) / step, threads, read, progress);
}

void CubeReader::Read(std::ptrdiff_t first, std::ptrdiff_t count, std::vector<double>& room, const Consumer& consume,
                      int worker) const
{
  const auto deliver = [&](std::ptrdiff_t start, BlockView block)
  {
    block.mask = m_Mask != nullptr ? m_Mask + start : nullptr;
    consume(start, block, worker);
  };
  const SampleType type = m_Values.element.Declared();
  const auto inPieces = [&](std::ptrdiff_t start, std::ptrdiff_t length, std::ptrdiff_t step, const auto& take)
  {
    for (std::ptrdiff_t done = 0; done < length; done += step)
      deliver(start + done, (this->*take)(start + done, std::min(step, length - done), room));
  };
  const auto deliverRow = [&](std::ptrdiff_t start, std::ptrdiff_t length)
  {
    if (HasClashingPlanes(m_Values))
      return inPieces(start, length, SpreadBytes(m_Values) / SizeOf(type), &CubeReader::Spread);
    deliver(start, {m_Values.AddressOf(start), type, length, m_Values.PixelStride() / SizeOf(type),
                    m_Values.DateStride() / SizeOf(type)});
  };
  if (m_ReadsInPlace)
    m_Values.ForEachRow(first, count, deliverRow);
  else
    inPieces(first, count, CopiedPixels, IsNarrow(type) ? &CubeReader::Convert<float> : &CubeReader::Convert<double>);
}

BlockView CubeReader::Spread(std::ptrdiff_t first, std::ptrdiff_t count, std::vector<double>& room) const
{
  const SampleType type = m_Values.element.Declared();
  const std::ptrdiff_t planeBytes = SpreadBytes(m_Values) + LineBytes;
  room.resize(planeBytes * m_InputBandCount / sizeof(double));
  const std::byte* source = m_Values.AddressOf(first);
  for (std::ptrdiff_t date = 0; date < m_InputBandCount; ++date)
    std::memcpy(&room[date * planeBytes / sizeof(double)], source + date * m_Values.DateStride(), count * SizeOf(type));
  return {room.data(), type, count, 1, planeBytes / SizeOf(type)};
}

template <class Value>
BlockView CubeReader::Convert(std::ptrdiff_t first, std::ptrdiff_t count, std::vector<double>& room) const
{
  constexpr std::ptrdiff_t PlaneStride = CopiedPixels + LineBytes / sizeof(Value);
  const bool isByPixel =
      m_Values.DateCount() == m_InputBandCount && std::abs(m_Values.DateStride()) < std::abs(m_Values.PixelStride());
  room.resize(PlaneStride * m_InputBandCount * sizeof(Value) / sizeof(double));
  const Target<Value> target{
      reinterpret_cast<Value*>(room.data()), first,         count, isByPixel ? m_InputBandCount : 1,
      isByPixel ? 1 : PlaneStride,           m_Bands.data()};

  const auto copy = [&](auto sample)
  {
    using Sample = decltype(sample);
    const auto take = [](const std::byte* at, Value& value) { value = static_cast<Value>(LoadUnaligned<Sample>(at)); };
    const auto swap = [](const std::byte* at, Value& value) { value = static_cast<Value>(LoadSwapped<Sample>(at)); };
    m_Values.element.isSwapped ? target.template MergeFrom<sizeof sample>(m_Values, swap)
                               : target.template MergeFrom<sizeof sample>(m_Values, take);
  };
  VisitElement(m_Values.element, copy);
  constexpr Value Gap = NAN;
  if (m_Hidden)
    target.template MergeFrom<1>(*m_Hidden,
                                 [](const std::byte* at, Value& value) { value = *at == std::byte{} ? value : Gap; });
  if (m_Clear)
    target.template MergeFrom<1>(*m_Clear,
                                 [](const std::byte* at, Value& value) { value = *at != std::byte{} ? value : Gap; });
  for (const double missing : m_Surplus)
    target.template MergeFrom<1>(m_Values, [=](const std::byte* /*at*/, Value& value)
                                 { value = value != missing ? value : Gap; });
  return {target.values, std::is_same_v<Value, float> ? SampleType::Float32 : SampleType::Float64, count,
          target.pixelStride, target.bandStride};
}
} // namespace bfast::array
