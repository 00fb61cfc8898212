namespace bfast::cpu::HWY_NAMESPACE
{
/** A batch turns stored pixels, one a lane, into rows of values, one a date. Values are floats where those hold them
 * exactly, which halves the traffic, and else doubles. */
template <class Value>
class Batch
{
public:
  explicit Batch(const Tables& tables)
    : m_Tables(tables), m_Plan(tables.plan), m_Values(m_Plan.sourceCount + 1),
      m_ValidCounts(m_Plan.sourceCount + Width), m_SecondCounts(m_ValidCounts),
      m_Dates(m_Plan.observationCount + Width), m_DatesBefore(m_Dates.size() / Width), m_Series(m_Plan.observationCount)
  {
  }

  /** Takes the pixels from `first` on. Lanes past the end of the block repeat its last pixel. */
  void Read(const BlockView& block, std::ptrdiff_t first)
  {
    VisitSampleType(block.type,
                    [&](auto sample)
                    {
                      using Sample = decltype(sample);
                      if constexpr (std::is_same_v<Value, double> || std::is_same_v<TagFor<Sample>, Floats>)
                        m_Tables.plain ? ReadAs<Sample, true>(block, first) : ReadAs<Sample, false>(block, first);
                    });
    if constexpr (std::is_same_v<Value, double>)
      if (m_Plan.sourceCount != m_Plan.observationCount)
        AverageSameDays();
    if (m_Plan.fill)
      Fill();
    ListDates();
  }

  const Row<Value>* Values() const { return m_Values.data(); }

  /** Returns a copy, which the next call replaces. */
  Series SeriesOf(int lane)
  {
    for (int i = 0; i < m_Plan.observationCount; ++i)
      m_Series[i] = m_Values[i][lane];
    return {m_Series.data(), 1};
  }

  /** Returns the dates with a value in some lane. The others would only add zeros. */
  Dates DatesIn(int begin, int end) const
  {
    return {m_Dates.data() + CountDatesBefore(begin), m_Dates.data() + CountDatesBefore(end)};
  }

  bool IsComplete(int date) const { return m_ValidCounts[date] == Width; }

  bool IsComplete(int begin, int end) const
  {
    for (std::ptrdiff_t i = begin; i < end; i += Width)
      if (!AllFalse(integers, And(FirstN(integers, std::min(Width, end - i)), Lt(CountsFrom(i), Set(integers, Width)))))
        return false;
    return true;
  }

private:
  HWY_INLINE IntegerVector CountsFrom(std::ptrdiff_t i) const { return LoadU(integers, &m_ValidCounts[i]); }

  HWY_INLINE std::ptrdiff_t CountDatesBefore(int i) const
  {
    const auto present = And(FirstN(integers, i % Width), Gt(CountsFrom(i - i % Width), Zero(integers)));
    return m_DatesBefore[i / Width] + static_cast<std::ptrdiff_t>(CountTrue(integers, present));
  }

  /** Bands side by side are read in tiles and transposed; pixels side by side are rows already. */
  template <class Sample, bool Plain>
  HWY_NOINLINE void ReadAs(const BlockView& block, std::ptrdiff_t first)
  {
    const Sample* samples = static_cast<const Sample*>(block.samples) + first * block.pixelStride;
    const std::ptrdiff_t count = std::min(Width, block.pixelCount - first);
    std::int32_t* counts[Parts] = {};
    counts[Parts - 1] = m_SecondCounts.data();
    counts[0] = m_ValidCounts.data();
    const Decoder<Value, Sample, Plain> decoder(m_Tables, m_Values.data(), counts);
    if (count == Width && block.bandStride == 1 && m_Tables.sourceOfBand.size() >= Width)
      ReadTiles(decoder, samples, block.pixelStride);
    else if (count == Width && block.pixelStride == 1)
      ReadPlanes(decoder, samples, block.bandStride);
    else
      for (int source = 0; source < m_Plan.sourceCount; ++source)
      {
        Sample gathered[Width];
        for (std::ptrdiff_t lane = 0; lane < Width; ++lane)
          gathered[lane] =
              samples[std::min(lane, count - 1) * block.pixelStride + m_Plan.sources[source].band * block.bandStride];
        decoder.DecodeRow(source, gathered);
      }
    if (decoder.Side < Width)
      std::transform(m_ValidCounts.begin(), m_ValidCounts.end(), m_SecondCounts.begin(), m_ValidCounts.begin(),
                     std::plus<>());
  }

  template <class Sample, bool Plain>
  HWY_INLINE void ReadPlanes(const Decoder<Value, Sample, Plain>& decoder, const Sample* samples,
                             std::ptrdiff_t bandStride) const
  {
    const Source* sources = m_Plan.sources;
    for (std::ptrdiff_t source = 0, count = m_Plan.sourceCount; source < count; ++source)
    {
      const Sample* plane = samples + sources[source].band * bandStride;
      // Hundreds of planes are more streams than the hardware follows.
      Prefetch(plane, 128);
      decoder.DecodeRow(source, plane);
    }
  }

  template <class Sample, bool Plain>
  HWY_INLINE void ReadTiles(const Decoder<Value, Sample, Plain>& decoder, const Sample* samples,
                            std::ptrdiff_t pixelStride) const
  {
    constexpr std::ptrdiff_t Side = Decoder<Value, Sample, Plain>::Side;
    constexpr std::uintptr_t TileBytes = Side * Side * sizeof(Sample);
    const int* sourceOfBand = m_Tables.sourceOfBand.data();
    const auto span = static_cast<std::ptrdiff_t>(m_Tables.sourceOfBand.size());
    std::uintptr_t ahead = Width * pixelStride * sizeof(Sample);
    for (int piece = 0; piece < Width / Side; ++piece)
    {
      const Sample* corner = samples + piece * Side * pixelStride + m_Tables.firstBand;
      for (std::ptrdiff_t done = 0; done < span; done += Side, ahead += TileBytes)
      {
        // The last tile overlaps the one before it, rather than read past the pixel.
        const std::ptrdiff_t band = std::min(done, span - Side);
        Vec<TagFor<Sample>> tile[Side];
        for (std::ptrdiff_t pixel = 0; pixel < Side; ++pixel)
          tile[pixel] = LoadSamples(corner + pixel * pixelStride + band);
        // The next batch, in the order of memory.
        for (std::uintptr_t line = 0; line < TileBytes; line += 64)
          Prefetch(samples, ahead + line);
        Transpose(TagFor<Sample>(), tile);
        for (std::ptrdiff_t i = 0; i < Side; ++i)
          decoder.Decode(sourceOfBand[band + i], piece, tile[i]);
      }
    }
  }

  /** The address may lie past the block, so it is not formed as a pointer into it. */
  HWY_INLINE static void Prefetch(const void* base, std::uintptr_t bytesAhead)
  {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(base) + bytesAhead), 0, 2);
  }

  /** This works in place, as an observation's row never comes after those of its sources. */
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
    ForEachVector<Value>(
        [&](auto tag, std::ptrdiff_t lane) HWY_ATTR
        {
          auto carried = Missing(tag);
          for (int i = 0; i < m_Plan.observationCount && !AllTrue(tag, Present(carried)); ++i)
            carried = IfThenElse(Present(carried), carried, Load(tag, &m_Values[i][lane]));
          validCount += static_cast<int>(CountTrue(tag, Present(carried)));
          for (int i = 0; i < m_Plan.observationCount; ++i)
          {
            const auto value = Load(tag, &m_Values[i][lane]);
            carried = IfThenElse(Present(value), value, carried);
            Store(carried, tag, &m_Values[i][lane]);
          }
        });
    std::fill(m_ValidCounts.begin(), m_ValidCounts.end(), validCount);
  }

  void ListDates()
  {
    const int observationCount = m_Plan.observationCount;
    int count = 0;
    for (int i = 0; i <= observationCount; i += Width)
    {
      const auto present =
          And(FirstN(integers, std::min<int>(Width, observationCount - i)), Gt(CountsFrom(i), Zero(integers)));
      m_DatesBefore[i / Width] = count;
      count += static_cast<int>(Pack(CountingFrom(integers, i), present, integers, &m_Dates[count]));
    }
  }

  const Tables& m_Tables;
  const PlanView& m_Plan;
  Rows<Value> m_Values;
  /** The counts are by row. Doubles count their second part apart at first. */
  std::vector<std::int32_t> m_ValidCounts;
  std::vector<std::int32_t> m_SecondCounts;
  std::vector<std::int32_t> m_Dates;
  /** There is an entry for every Width-th observation. */
  std::vector<int> m_DatesBefore;
  std::vector<double> m_Series;
};
} // namespace bfast::cpu::HWY_NAMESPACE
