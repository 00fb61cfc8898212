#pragma once

#include "kernels/Gaps.h"

namespace bfast::cuda
{
constexpr unsigned WholeWarp = ~0U;

/** A row is one pixel's series, as differences from a level, so that it loses no digits to a large mean. */
template <class Sample>
struct Row
{
  __device__ Row(std::uint32_t* words, const RowShape& shape)
    : valid(words), residuals(reinterpret_cast<float*>(words + shape.roomAt)),
      samples(reinterpret_cast<Sample*>(words + shape.roomAt))
  {
  }

  /** From now on the samples are the window's. They are still indexed by their observation. */
  __device__ void TurnToWindow(const Chunk& chunk)
  {
    samples = reinterpret_cast<Sample*>(valid + chunk.row.windowAt) - chunk.period.begin;
  }

  __device__ float Value(int observation) const { return (static_cast<float>(samples[observation]) - zero) * scale; }

  std::uint32_t* valid;
  float* residuals;
  Sample* samples;
  /** The sample that stands for the level. */
  float zero = 0;
  float scale = 1;
  double level = 0;
};

/** A tile brings a warp's pixels into their rows, the history first and then the window. Whatever the type and layout
 * that they come in, the same values give the same floats. */
template <class Sample>
class Tile
{
public:
  __device__ Tile(const Chunk& chunk, std::uint32_t* words, int firstPixel)
    : m_Chunk(chunk), m_Words(words), m_FirstPixel(firstPixel), m_Lane(static_cast<int>(threadIdx.x)),
      m_Row(RowAt(m_Lane))
  {
  }

  /** Copies the history's samples, and finds the gaps of the whole series. The whole warp must call this and
   * CopyWindow. Other threads may write this one's row, so a barrier must follow each, and come between them. */
  __device__ void CopyHistory()
  {
    VisitStored([&](auto stored) { CopyWithGaps<decltype(stored)>(); });
  }

  /** Completes this thread's history, with its last value as the level. */
  __device__ void CompleteHistory()
  {
    const int end = m_Chunk.period.begin;
    if (IsDecoded())
      DecodeHistory();
    else if (CountValid(m_Row.valid, 0, end) > 0)
    {
      const Sample sample = m_Row.samples[Backwards(m_Row.valid, end).Next()];
      m_Row.zero = sample;
      m_Level = ValueOf(sample);
    }
    m_Row.scale = m_Chunk.single.singleScale;
    m_Row.level = m_Level * m_Chunk.single.scale + m_Chunk.single.offset;
    if (!m_Chunk.plan.fill || CountValid(m_Row.valid, 0, m_Chunk.row.observationCount) == 0)
      return;
    // A history without a value of its own is constant, whichever later one fills it.
    m_Carried = CountValid(m_Row.valid, 0, end) > 0 ? m_Row.samples[Forwards(m_Row.valid, 0).Next()] : Sample();
    FillGaps(0, end);
    BFAST_NO_UNROLL
    for (int word = 0; word < m_Chunk.row.roomAt; ++word)
      m_Row.valid[word] = ~0U;
  }

  __device__ void CopyWindow()
  {
    m_Row.TurnToWindow(m_Chunk);
    VisitStored([&](auto stored) { CopySamples<decltype(stored)>(); });
  }

  __device__ void CompleteWindow()
  {
    const Period& period = m_Chunk.period;
    BFAST_NO_UNROLL
    for (int i = period.begin; IsDecoded() && i < period.end; ++i)
      m_Row.samples[i] = static_cast<Sample>(Less(i, m_Level));
    if (m_Chunk.plan.fill)
      FillGaps(period.begin, period.end);
  }

  /** The row follows the tile from the history to the window. */
  __device__ const Row<Sample>& OwnRow() const { return m_Row; }

private:
  /** Few warps fit beside their tiles, so each must have many loads under way. */
  static constexpr int LoadsAtOnce = 8;

  __device__ bool IsDecoded() const { return std::is_same_v<Sample, float> && !m_Chunk.row.copied; }

  /** Calls the visitor with a zero of a type that holds the stored bits, unless the samples are decoded. */
  template <class Visitor>
  __device__ void VisitStored(const Visitor& visit) const
  {
    if (IsDecoded())
      return;
    if constexpr (std::is_same_v<Sample, float>)
      visit(float{});
    else if (m_Chunk.block.type == SampleType::UInt8 || m_Chunk.block.type == SampleType::Int8)
      visit(std::uint8_t{});
    else
      visit(std::uint16_t{});
  }

  __device__ Row<Sample> RowAt(int lane) const { return {m_Words + lane * m_Chunk.row.length, m_Chunk.row}; }

  /** Signed integers have their sign bit flipped, which adds it to them: one kernel then serves all short types. */
  __device__ int SignBit() const
  {
    return m_Chunk.block.type == SampleType::Int16 ? 0x8000 : m_Chunk.block.type == SampleType::Int8 ? 0x80 : 0;
  }
  __device__ float SampleOf(float stored) const { return stored; }
  __device__ std::uint16_t SampleOf(int storedBits) const { return storedBits ^ SignBit(); }
  __device__ float ValueOf(float sample) const { return sample; }
  __device__ float ValueOf(std::uint16_t sample) const { return static_cast<float>(sample - SignBit()); }

  /** Neighbouring threads read neighbouring samples: of one pixel where it lies in one piece, else of one band. */
  template <class Stored>
  __device__ void CopyWithGaps()
  {
    const BlockView& block = m_Chunk.block;
    const Stored* stored = static_cast<const Stored*>(block.samples) + m_FirstPixel * block.pixelStride;
    BFAST_NO_UNROLL
    for (int word = 0; word < m_Chunk.row.roomAt; ++word)
    {
      const int first = word * WordBits;
      const int count = min(WordBits, m_Chunk.row.observationCount - first);
      const std::uint32_t bits = count == 0               ? 0
                                 : block.pixelStride == 1 ? CopyFromBands(stored, first, count)
                                                          : CopyFromPixels(stored, first, count);
      m_Row.valid[word] = count == WordBits ? bits : bits & BitsBefore(count);
    }
  }

  /** Indices past the end stand for the last, which keeps branches from between the loads. */
  template <class Stored>
  __device__ std::uint32_t CopyFromBands(const Stored* stored, int first, int count)
  {
    stored += m_Lane;
    std::uint32_t bits = 0;
    BFAST_NO_UNROLL
    for (int done = 0; done < count; done += LoadsAtOnce)
    {
      Stored loaded[LoadsAtOnce];
      BFAST_UNROLL
      for (int i = 0; i < LoadsAtOnce; ++i)
        loaded[i] =
            __ldg(stored + BandOf(first + min(done + i, count - 1)) * static_cast<int>(m_Chunk.block.bandStride));
      BFAST_UNROLL
      for (int i = 0; i < LoadsAtOnce; ++i)
      {
        const int observation = first + min(done + i, count - 1);
        if (observation < m_Chunk.period.begin)
          m_Row.samples[observation] = SampleOf(loaded[i]);
        bits |= Accepts(RuleOf(observation), ValueOf(SampleOf(loaded[i]))) ? 1U << (done + i) : 0;
      }
    }
    return bits;
  }

  template <class Stored>
  __device__ std::uint32_t CopyFromPixels(const Stored* stored, int first, int count)
  {
    const int observation = first + min(m_Lane, count - 1);
    const NarrowRule rule = RuleOf(observation);
    stored += BandOf(observation);
    auto* sample = reinterpret_cast<char*>(RowAt(0).samples + observation);
    std::uint32_t bits = 0;
    BFAST_NO_UNROLL
    for (int done = 0; done < WarpSize; done += LoadsAtOnce)
    {
      Stored loaded[LoadsAtOnce];
      BFAST_UNROLL
      for (int i = 0; i < LoadsAtOnce; ++i, stored += m_Chunk.block.pixelStride)
        loaded[i] = __ldg(stored);
      BFAST_UNROLL
      for (int i = 0; i < LoadsAtOnce; ++i)
      {
        const std::uint32_t ofPixel = __ballot_sync(WholeWarp, Accepts(rule, ValueOf(SampleOf(loaded[i]))));
        bits = m_Lane - done == i ? ofPixel : bits;
      }
      if (m_Lane >= count || observation >= m_Chunk.period.begin)
        continue;
      BFAST_UNROLL
      for (int i = 0; i < LoadsAtOnce; ++i, sample += RowBytes())
        *reinterpret_cast<Sample*>(sample) = SampleOf(loaded[i]);
    }
    return bits;
  }

  /** Copies the window's samples in the same order as CopyWithGaps. */
  template <class Stored>
  __device__ void CopySamples()
  {
    const BlockView& block = m_Chunk.block;
    const Period& period = m_Chunk.period;
    const Stored* stored = static_cast<const Stored*>(block.samples) + m_FirstPixel * block.pixelStride;
    const bool byBand = block.pixelStride == 1;
    BFAST_NO_UNROLL
    for (int first = period.begin; byBand && first < period.end; first += LoadsAtOnce)
    {
      Stored loaded[LoadsAtOnce];
      BFAST_UNROLL
      for (int i = 0; i < LoadsAtOnce; ++i)
        loaded[i] =
            __ldg(stored + m_Lane + BandOf(min(first + i, period.end - 1)) * static_cast<int>(block.bandStride));
      BFAST_UNROLL
      for (int i = 0; i < LoadsAtOnce; ++i)
        m_Row.samples[min(first + i, period.end - 1)] = SampleOf(loaded[i]);
    }
    BFAST_NO_UNROLL
    for (int observation = period.begin + m_Lane; !byBand && observation < period.end; observation += WarpSize)
    {
      const Stored* next = stored + BandOf(observation);
      auto* sample = reinterpret_cast<char*>(m_Row.samples + observation) - m_Lane * RowBytes();
      BFAST_NO_UNROLL
      for (int done = 0; done < WarpSize; done += LoadsAtOnce)
      {
        Stored loaded[LoadsAtOnce];
        BFAST_UNROLL
        for (int i = 0; i < LoadsAtOnce; ++i, next += block.pixelStride)
          loaded[i] = __ldg(next);
        BFAST_UNROLL
        for (int i = 0; i < LoadsAtOnce; ++i, sample += RowBytes())
          *reinterpret_cast<Sample*>(sample) = SampleOf(loaded[i]);
      }
    }
  }

  __device__ int RowBytes() const { return m_Chunk.row.length * static_cast<int>(sizeof(std::uint32_t)); }

  __device__ int BandOf(int source) const { return __ldg(&m_Chunk.single.sources[source].band); }

  __device__ NarrowRule RuleOf(int source) const
  {
    const float4 rule = __ldg(reinterpret_cast<const float4*>(m_Chunk.single.rules + source));
    return {rule.x, rule.y, rule.z, rule.w};
  }

  /** This serves wide types, means of a day, and scales that differ by band. */
  __device__ void DecodeHistory()
  {
    float level = NAN;
    for (int i = m_Chunk.period.begin - 1; i >= 0 && std::isnan(level); --i)
      level = Less(i, 0);
    // A value beyond the range of a float must not pass for a gap.
    m_Level = std::isfinite(level) ? level : 0;

    BFAST_NO_UNROLL
    for (int word = 0, i = 0; word < m_Chunk.row.roomAt; ++word)
    {
      std::uint32_t bits = 0;
      BFAST_NO_UNROLL
      for (std::uint32_t bit = 1; bit != 0 && i < m_Chunk.row.observationCount; bit <<= 1, ++i)
      {
        const float difference = Less(i, m_Level);
        if (i < m_Chunk.period.begin)
          m_Row.samples[i] = static_cast<Sample>(difference);
        bits |= std::isnan(difference) ? 0 : bit;
      }
      m_Row.valid[word] = bits;
    }
  }

  /** Returns the observation less the level, rounded once. It uses doubles only where they make a difference. */
  __device__ float Less(int index, float level) const
  {
    const BlockView& block = m_Chunk.block;
    const Observation& observation = m_Chunk.plan.observations[index];
    const int pixel = m_FirstPixel + m_Lane;
    if (m_Chunk.single.rules == nullptr || !IsNarrow(block.type) || observation.sourceCount > 1)
      return static_cast<float>(LoadObservation(m_Chunk.single.sources, observation, block, pixel) - level);
    const std::ptrdiff_t at = pixel * block.pixelStride + BandOf(observation.firstSource) * block.bandStride;
    const auto load = [&](auto sample)
    { return static_cast<float>(__ldg(static_cast<const decltype(sample)*>(block.samples) + at)); };
    const float stored = VisitSampleType(block.type, load);
    return Accepts(RuleOf(observation.firstSource), stored) ? stored - level : NAN;
  }

  /** The samples themselves tell the gaps here, as a filled row's bits are all set. */
  __device__ void FillGaps(int begin, int end)
  {
    BFAST_NO_UNROLL
    for (int i = begin; i < end; ++i)
    {
      const float value = ValueOf(m_Row.samples[i]);
      m_Carried = (IsDecoded() ? !std::isnan(value) : Accepts(RuleOf(i), value)) ? m_Row.samples[i] : m_Carried;
      m_Row.samples[i] = m_Carried;
    }
  }

  const Chunk& m_Chunk;
  std::uint32_t* m_Words;
  int m_FirstPixel;
  int m_Lane;
  Row<Sample> m_Row;
  /** The level is a stored number, and the carried sample fills the next gap. */
  float m_Level = 0;
  Sample m_Carried{};
};
} // namespace bfast::cuda
