namespace bfast::cpu::HWY_NAMESPACE
{
/** A batch turns stored pixels, one a lane, into rows of values, one a date. Values are floats where those hold them
 * exactly, which halves the traffic, and else doubles. */
template <class Value>
class Batch
{
public:
  explicit Batch(const Tables& tables)
    : m_Tables(tables), m_Plan(tables.plan), m_Values(m_Plan.sourceCount + DatesPerWord),
      m_Valid(m_Plan.observationCount), m_Listed(m_Plan.observationCount)
  {
  }

  /** Takes the pixels from `first` on, and records those that are masked. Returns the lanes of the others. Lanes past
   * the end of the block repeat its last pixel. */
  LaneBits Read(const BlockView& block, std::ptrdiff_t first, float* results)
  {
    const int count = static_cast<int>(std::min(Width, block.pixelCount - first));
    LaneBits open = (1U << count) - 1;
    for (int lane = 0; lane < count && block.mask != nullptr; ++lane)
      if (block.IsMasked(first + lane))
      {
        open &= ~(1U << lane);
        RecordMasked(m_Plan.resultBandCount, results + (first + lane) * m_Plan.resultBandCount);
      }
    if (open == 0)
      return open;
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
    FindDates();
    return open;
  }

  /** Makes a lane the copy of another batch's. Once all are taken, FindDates must follow. */
  void Adopt(int lane, const Batch& other, int otherLane)
  {
    Row<Value>* values = m_Values.data();
    const Row<Value>* others = other.m_Values.data();
    for (int i = 0, count = m_Plan.observationCount; i < count; ++i)
      values[i][lane] = others[i][otherLane];
  }

  /** Notes which dates each lane has, and lists those that any has. */
  void FindDates()
  {
    MarkValid();
    m_Listed.List(m_Valid, m_Plan.observationCount);
  }

  const Row<Value>* Values() const { return m_Values.data(); }
  const LaneDates& Valid() const { return m_Valid; }
  const DateList& Listed() const { return m_Listed; }

  /** Copies a lane's values to `room`, which takes one for each observation. */
  Series CopySeries(int lane, double* room) const
  {
    for (int i = 0; i < m_Plan.observationCount; ++i)
      room[i] = m_Values[i][lane];
    return {room, 1};
  }

  /** Returns how far apart CopyAllSeries puts the series. */
  std::ptrdiff_t SeriesLength() const { return (m_Plan.observationCount + PartWidth - 1) / PartWidth * PartWidth; }

  HWY_NOINLINE void CopyAllSeries(double* room) const
  {
    const std::ptrdiff_t length = SeriesLength();
    for (std::ptrdiff_t first = 0; first < length; first += PartWidth)
      for (int part = 0; part < Parts; ++part)
      {
        DoubleVector tile[PartWidth];
        for (std::ptrdiff_t i = 0; i < PartWidth; ++i)
          tile[i] = Get(m_Values[first + i], part);
        Transpose(doubles, tile);
        for (std::ptrdiff_t lane = 0; lane < PartWidth; ++lane)
          StoreU(tile[lane], doubles, room + (part * PartWidth + lane) * length + first);
      }
  }

private:
  /** Bands side by side are read in tiles and transposed; pixels side by side are rows already. */
  template <class Sample, bool Plain>
  HWY_NOINLINE void ReadAs(const BlockView& block, std::ptrdiff_t first)
  {
    const Sample* samples = static_cast<const Sample*>(block.samples) + first * block.pixelStride;
    const std::ptrdiff_t count = std::min(Width, block.pixelCount - first);
    const Decoder<Value, Sample, Plain> decoder(m_Tables, m_Values.data());
    if (count == Width && block.bandStride == 1 && m_Tables.sourceOfBand.size() >= Width * SamplesPerLane<Sample>)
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
  }

  template <class Sample, bool Plain>
  HWY_INLINE void ReadPlanes(const Decoder<Value, Sample, Plain>& decoder, const Sample* samples,
                             std::ptrdiff_t bandStride) const
  {
    const Source* sources = m_Plan.sources;
    for (std::ptrdiff_t source = 0, count = m_Plan.sourceCount; source < count; ++source)
    {
      const Sample* plane = samples + sources[source].band * bandStride;
      // Hundreds of planes are more streams than the hardware follows. The address may lie past the block, so it is not
      // formed as a pointer into it.
      // NOLINTNEXTLINE(performance-no-int-to-ptr)
      __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(plane) + 128), 0, 2);
      decoder.DecodeRow(source, plane);
    }
  }

  template <class Sample, bool Plain>
  HWY_INLINE void ReadTiles(const Decoder<Value, Sample, Plain>& decoder, const Sample* samples,
                            std::ptrdiff_t pixelStride) const
  {
    constexpr std::ptrdiff_t Side = Decoder<Value, Sample, Plain>::Side;
    constexpr std::ptrdiff_t Bands = Side * SamplesPerLane<Sample>;
    const int* sourceOfBand = m_Tables.sourceOfBand.data();
    const auto span = static_cast<std::ptrdiff_t>(m_Tables.sourceOfBand.size());
    const bool isInOrder = m_Tables.isInOrder;
    for (int piece = 0; piece < Width / Side; ++piece)
    {
      const Sample* corner = samples + piece * Side * pixelStride + m_Tables.firstBand;
      for (std::ptrdiff_t done = 0; done < span; done += Bands)
      {
        // The last tile overlaps the one before it, rather than read past the pixel.
        const std::ptrdiff_t band = std::min(done, span - Bands);
        Vec<TagFor<Sample>> tile[Side];
        const Sample* next = corner + band;
        for (std::ptrdiff_t pixel = 0; pixel < Side; ++pixel)
          tile[pixel] = LoadPacked(pixel == 0 ? next : next += pixelStride);
        Transpose(TagFor<Sample>(), tile);
        const auto decode = [&](const auto& sourceOf) HWY_ATTR
        {
          HWY_UNROLL(32)
          for (std::ptrdiff_t i = 0; i < Bands; ++i)
            decoder.Decode(sourceOf(i), piece,
                           Unpack<Sample>(tile[i / SamplesPerLane<Sample>], i % SamplesPerLane<Sample>));
        };
        if (Plain && isInOrder)
          decode([band](std::ptrdiff_t i) { return band + i; });
        else
          decode([sources = sourceOfBand + band](std::ptrdiff_t i) { return sources[i]; });
      }
    }
  }

  /** This works in place, as an observation's row never comes after those of its sources. */
  void AverageSameDays()
  {
    for (int i = 0; i < m_Plan.observationCount; ++i)
    {
      const int first = m_Plan.observations[i].firstSource;
      const int last = first + m_Plan.observations[i].sourceCount;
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
        Put(m_Values[i], part, last - first == 1 ? Get(m_Values[first], part) : Div(sum, count));
      }
    }
  }

  void Fill()
  {
    ForEachVector<Value>(
        [&](auto tag, std::ptrdiff_t lane) HWY_ATTR
        {
          auto carried = Missing(tag);
          for (int i = 0; i < m_Plan.observationCount && !AllTrue(tag, Present(carried)); ++i)
            carried = IfThenElse(Present(carried), carried, Load(tag, &m_Values[i][lane]));
          for (int i = 0; i < m_Plan.observationCount; ++i)
          {
            const auto value = Load(tag, &m_Values[i][lane]);
            carried = IfThenElse(Present(value), value, carried);
            Store(carried, tag, &m_Values[i][lane]);
          }
        });
  }

  HWY_NOINLINE void MarkValid()
  {
    constexpr int DatesAtOnce = 8;
    const int count = m_Plan.observationCount;
    const Row<Value>* rows = m_Values.data();
    for (int word = 0; word <= count / DatesPerWord; ++word)
    {
      WordVector bits = Zero(words);
      for (int first = 0; first < DatesPerWord && word * DatesPerWord + first < count; first += DatesAtOnce)
      {
        WordVector some = Zero(words);
        for (int bit = 0; bit < DatesAtOnce; ++bit)
          some = AddIf(RebindMask(words, Present(Narrow(*rows++))), some, Set(words, 1U << bit));
        bits = Or(bits, ShiftLeftSame(some, first));
      }
      Put(m_Valid.Word(word), And(bits, Set(words, BitsBefore(word, count))));
    }
  }

  const Tables& m_Tables;
  const PlanView& m_Plan;
  /** Spare rows follow those of the sources, so that rows can be read several at a time. */
  Rows<Value> m_Values;
  LaneDates m_Valid;
  DateList m_Listed;
};

/** Returns how many batches are searched together for pixels with the same dates. More would leave a core's cache. */
template <class Value>
int BatchesInCache(const PlanView& plan)
{
  constexpr std::ptrdiff_t CacheBytes = 512 << 10;
  return static_cast<int>(
      std::max<std::ptrdiff_t>(1, CacheBytes / sizeof(Row<Value>) / (plan.sourceCount + DatesPerWord)));
}
} // namespace bfast::cpu::HWY_NAMESPACE
