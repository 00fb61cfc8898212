// Turns stored pixels into rows of values, one row a date.

namespace bfast::cpu::HWY_NAMESPACE
{
/** Observation numbers, ascending. */
struct Dates
{
  const int* first;
  const int* last;

  const int* begin() const { return first; }
  const int* end() const { return last; }
  int Count() const { return static_cast<int>(last - first); }
};

/** Floats hold every 8- and 16-bit sample exactly; wider ones need doubles. */
template <class Sample>
using TagFor = std::conditional_t<(sizeof(Sample) < 4) || std::is_same_v<Sample, float>, Floats, Doubles>;

template <class Sample>
HWY_INLINE Vec<TagFor<Sample>> LoadSamples(const Sample* samples)
{
  const TagFor<Sample> tag;
  const auto stored = LoadU(Rebind<Sample, TagFor<Sample>>(), samples);
  const Rebind<std::int32_t, TagFor<Sample>> integers;
  if constexpr (std::is_floating_point_v<Sample>)
    return stored;
  else if constexpr (sizeof(Sample) < 4)
    return ConvertTo(tag, PromoteTo(integers, stored));
  else if constexpr (std::is_signed_v<Sample>)
    return PromoteTo(tag, stored);
  else
    return Add(PromoteTo(tag, Xor(BitCast(integers, stored), SignBit(integers))), Set(tag, 0x1p31));
}

class Batch
{
public:
  explicit Batch(const Tables& tables)
    : m_Tables(tables), m_Plan(tables.plan), m_Values(m_Plan.sourceCount), m_ValidCounts(m_Plan.sourceCount),
      m_Dates(m_Plan.observationCount + 1), m_DatesBefore(m_Dates.size()), m_GapsBefore(m_Dates.size())
  {
  }

  /** Takes the pixels from `first` on. Lanes past the end of the block repeat its last pixel. */
  void Read(const BlockView& block, std::ptrdiff_t first)
  {
    VisitSampleType(block.type, [&](auto sample) { ReadAs<decltype(sample)>(block, first); });
    if (m_Plan.sourceCount != m_Plan.observationCount)
      AverageSameDays();
    if (m_Plan.fill)
      Fill();
    ListDates();
  }

  const Row<double>* Values() const { return m_Values.data(); }
  Series SeriesOf(int lane) const { return Column(Values(), lane); }

  /** Those with a value in some lane. The others would only add zeros. */
  Dates DatesIn(int begin, int end) const
  {
    return {m_Dates.data() + m_DatesBefore[begin], m_Dates.data() + m_DatesBefore[end]};
  }

  bool IsComplete(int begin, int end) const { return m_GapsBefore[begin] == m_GapsBefore[end]; }

private:
  /** Bands side by side are read in tiles and transposed; pixels side by side are rows already. */
  template <class Sample>
  HWY_NOINLINE void ReadAs(const BlockView& block, std::ptrdiff_t first)
  {
    const Sample* samples = static_cast<const Sample*>(block.samples) + first * block.pixelStride;
    const std::ptrdiff_t count = std::min(Width, block.pixelCount - first);
    const bool plain = !m_Tables.scaled && !m_Tables.restricted;
    if (count == Width && block.bandStride == 1 && m_Tables.sourceOfBand.size() >= Width)
      return plain ? ReadTiles<true>(samples, block.pixelStride) : ReadTiles<false>(samples, block.pixelStride);
    if (count == Width && block.pixelStride == 1)
      return plain ? ReadPlanes<true>(samples, block.bandStride) : ReadPlanes<false>(samples, block.bandStride);

    const Decoder<false> decoder = MakeDecoder<false>();
    for (int source = 0; source < m_Plan.sourceCount; ++source)
    {
      Sample gathered[Width];
      for (std::ptrdiff_t lane = 0; lane < Width; ++lane)
        gathered[lane] =
            samples[std::min(lane, count - 1) * block.pixelStride + m_Plan.sources[source].band * block.bandStride];
      decoder.DecodeRow(source, gathered);
    }
  }

  /** The vector form of Decode. `Plain` sources have no range, second no-data value, scale or offset. */
  template <bool Plain>
  struct Decoder
  {
    const Source* sources;
    const NarrowRule* narrowRules;
    Row<double>* values;
    int* validCounts;

    template <class Tag, class Rule>
    HWY_INLINE static Mask<Tag> Accepts(Tag tag, const Rule& rule, Vec<Tag> stored)
    {
      const auto isNoData = Eq(stored, Set(tag, rule.noData));
      if constexpr (Plain)
        return AndNot(isNoData, Le(Abs(stored), Set(tag, rule.highest)));
      else
        return AndNot(Or(isNoData, Eq(stored, Set(tag, rule.otherNoData))),
                      And(Ge(stored, Set(tag, rule.lowest)), Le(stored, Set(tag, rule.highest))));
    }

    HWY_INLINE void Keep(int source, int part, DoubleVector value) const
    {
      if constexpr (!Plain)
        value = Add(Mul(value, Set(doubles, sources[source].scale)), Set(doubles, sources[source].offset));
      Put(values[source], part, value);
    }

    HWY_INLINE void Decode(int source, int /*part*/, FloatVector stored) const
    {
      const auto valid = Accepts(floats, narrowRules[source], stored);
      validCounts[source] = static_cast<int>(CountTrue(floats, valid));
      const FloatVector kept = IfThenElse(valid, stored, Missing(floats));
      for (int part = 0; part < Parts; ++part)
        Keep(source, part, Widen(kept, part));
    }

    HWY_INLINE void Decode(int source, int part, DoubleVector stored) const
    {
      const auto valid = Accepts(doubles, sources[source], stored);
      validCounts[source] = (part == 0 ? 0 : validCounts[source]) + static_cast<int>(CountTrue(doubles, valid));
      Keep(source, part, IfThenElse(valid, stored, Missing(doubles)));
    }

    template <class Sample>
    HWY_INLINE void DecodeRow(int source, const Sample* samples) const
    {
      constexpr std::ptrdiff_t Side = MaxLanes(TagFor<Sample>());
      for (int part = 0; part < Width / Side; ++part)
        Decode(source, part, LoadSamples(samples + part * Side));
    }
  };

  template <bool Plain>
  Decoder<Plain> MakeDecoder()
  {
    return {m_Plan.sources, m_Tables.narrowRules.data(), m_Values.data(), m_ValidCounts.data()};
  }

  template <bool Plain, class Sample>
  void ReadPlanes(const Sample* samples, std::ptrdiff_t bandStride)
  {
    const Decoder<Plain> decoder = MakeDecoder<Plain>();
    const int sourceCount = m_Plan.sourceCount;
    for (int source = 0; source < sourceCount; ++source)
    {
      const Sample* plane = samples + decoder.sources[source].band * bandStride;
      // Hundreds of planes are more streams than the hardware follows.
      Prefetch(plane, 128);
      decoder.DecodeRow(source, plane);
    }
  }

  template <bool Plain, class Sample>
  void ReadTiles(const Sample* samples, std::ptrdiff_t pixelStride)
  {
    constexpr std::ptrdiff_t Side = MaxLanes(TagFor<Sample>());
    const Decoder<Plain> decoder = MakeDecoder<Plain>();
    const int* sourceOfBand = m_Tables.sourceOfBand.data();
    const auto span = static_cast<std::ptrdiff_t>(m_Tables.sourceOfBand.size());
    for (int part = 0; part < Width / Side; ++part)
    {
      const Sample* corner = samples + part * Side * pixelStride + m_Tables.firstBand;
      for (std::ptrdiff_t done = 0; done < span; done += Side)
      {
        // The last tile overlaps the one before it, rather than read past the pixel.
        const std::ptrdiff_t band = std::min(done, span - Side);
        Vec<TagFor<Sample>> tile[Side];
        for (std::ptrdiff_t pixel = 0; pixel < Side; ++pixel)
          tile[pixel] = LoadSamples(corner + pixel * pixelStride + band);
        Transpose(TagFor<Sample>(), tile);
        for (std::ptrdiff_t i = 0; i < Side; ++i)
          if (band + i >= done && sourceOfBand[band + i] >= 0)
            decoder.Decode(sourceOfBand[band + i], part, tile[i]);
      }
    }
  }

  /** The address may lie past the block, so it is not formed as a pointer into it. */
  HWY_INLINE static void Prefetch(const void* base, std::uintptr_t bytesAhead)
  {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(base) + bytesAhead), 0, 2);
  }

  /** In place: an observation's row never comes after those of its sources. */
  void AverageSameDays()
  {
    for (int i = 0; i < m_Plan.observationCount; ++i)
    {
      const int first = m_Plan.observations[i].firstSource;
      const int last = first + m_Plan.observations[i].sourceCount;
      int validCount = 0;
      for (int part = 0; part < Parts; ++part)
      {
        DoubleVector sum = Zero(doubles);
        DoubleVector count = Zero(doubles);
        for (int source = first; source < last; ++source)
        {
          const DoubleVector value = Get(m_Values[source], part);
          sum = Add(sum, IfThenElseZero(Present(value), value));
          count = Add(count, IfThenElseZero(Present(value), Set(doubles, 1)));
        }
        const DoubleVector mean = last - first == 1 ? Get(m_Values[first], part) : Div(sum, count);
        validCount += static_cast<int>(CountTrue(doubles, Present(mean)));
        Put(m_Values[i], part, mean);
      }
      m_ValidCounts[i] = validCount;
    }
  }

  void Fill()
  {
    int validCount = 0;
    for (int part = 0; part < Parts; ++part)
    {
      DoubleVector carried = Missing(doubles);
      for (int i = 0; i < m_Plan.observationCount && !AllTrue(doubles, Present(carried)); ++i)
        carried = IfThenElse(Present(carried), carried, Get(m_Values[i], part));
      validCount += static_cast<int>(CountTrue(doubles, Present(carried)));
      for (int i = 0; i < m_Plan.observationCount; ++i)
      {
        carried = IfThenElse(Present(Get(m_Values[i], part)), Get(m_Values[i], part), carried);
        Put(m_Values[i], part, carried);
      }
    }
    std::fill(m_ValidCounts.begin(), m_ValidCounts.end(), validCount);
  }

  void ListDates()
  {
    const int observationCount = m_Plan.observationCount;
    int dates = 0;
    int gaps = 0;
    for (int i = 0; i < observationCount; ++i)
    {
      const int validCount = m_ValidCounts[i];
      m_Dates[dates] = i;
      m_DatesBefore[i + 1] = dates += validCount != 0 ? 1 : 0;
      m_GapsBefore[i + 1] = gaps += validCount != Width ? 1 : 0;
    }
  }

  const Tables& m_Tables;
  const PlanView& m_Plan;
  Rows<double> m_Values;
  std::vector<int> m_ValidCounts;
  std::vector<int> m_Dates;
  std::vector<int> m_DatesBefore;
  std::vector<int> m_GapsBefore;
};
} // namespace bfast::cpu::HWY_NAMESPACE
