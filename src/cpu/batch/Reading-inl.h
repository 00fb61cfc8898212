// This turns a batch's stored samples into a row of values for each source, in the way that suits their layout.

namespace bfast::cpu::HWY_NAMESPACE
{
/** These are the pixels of a batch as they are stored. Lanes past their count repeat the last. */
template <class Sample>
struct StoredPixels
{
  StoredPixels(const BlockView& whole, std::ptrdiff_t firstPixel, std::ptrdiff_t pixelCount)
    : block(whole), first(static_cast<const Sample*>(whole.samples) + firstPixel * whole.pixelStride), count(pixelCount)
  {
  }

  /** Returns where each lane has its sample of the band. */
  HWY_INLINE LaneSamples<Sample> From(std::ptrdiff_t band) const
  {
    LaneSamples<Sample> ofLanes;
    for (std::ptrdiff_t lane = 0; lane < Width; ++lane)
      ofLanes[lane] = first + std::min(lane, count - 1) * block.pixelStride + band * block.bandStride;
    return ofLanes;
  }

  const BlockView& block;
  const Sample* first;
  std::ptrdiff_t count;
};

/** A tile has so many bands. */
template <class Sample>
constexpr std::ptrdiff_t TileBands = IsShort<Sample> ? ShortBands : MaxLanes(TagFor<Sample>());

/** Gives a tile of bands from `first` on. `piece` numbers the vectors of a row. */
template <class Sample>
HWY_INLINE void LoadTile(const LaneSamples<Sample>& ofLanes, int piece, std::ptrdiff_t first,
                         Vec<TagFor<Sample>> (&bands)[TileBands<Sample>])
{
  const auto pixelAt = [&](int pixel) { return ofLanes[piece * TileBands<Sample> + pixel] + first; };
  if constexpr (IsShort<Sample>)
  {
    const ShortTile<Sample> tile(ofLanes, first);
    for (int band = 0; band < ShortBands; ++band)
      bands[band] = tile.Band(band, Zero(ShortTile<Sample>::shorts));
  }
  else if constexpr (std::is_floating_point_v<Sample>)
    LoadTransposed(TagFor<Sample>(), pixelAt, bands);
  else
  {
    for (int pixel = 0; pixel < TileBands<Sample>; ++pixel)
      bands[pixel] = LoadSamples(pixelAt(pixel));
    Transpose(TagFor<Sample>(), bands);
  }
}

template <class Value, class Sample, bool Plain>
HWY_INLINE void ReadTiles(const Tables& tables, const Decoder<Value, Sample, Plain>& decoder,
                          const LaneSamples<Sample> ofLanes)
{
  constexpr std::ptrdiff_t Bands = TileBands<Sample>;
  const auto span = static_cast<std::ptrdiff_t>(tables.sourceOfBand.size());
  const auto read = [&](const auto& sourceOf) HWY_ATTR
  {
    for (int piece = 0; piece < Width / Decoder<Value, Sample, Plain>::Side; ++piece)
      for (std::ptrdiff_t done = 0; done < span; done += Bands)
      {
        // The last tile overlaps the one before it, rather than read past the pixel.
        const std::ptrdiff_t first = std::min(done, span - Bands);
        Vec<TagFor<Sample>> bands[Bands];
        LoadTile(ofLanes, piece, first, bands);
        HWY_UNROLL(16)
        for (std::ptrdiff_t i = 0; i < Bands; ++i)
          decoder.Decode(sourceOf(first + i), piece, bands[i]);
      }
  };
  if (Plain && tables.isInOrder)
    read([](std::ptrdiff_t band) { return band; });
  else
    read([sources = tables.sourceOfBand.data()](std::ptrdiff_t band) { return sources[band]; });
}

/** Bands side by side are read in tiles and transposed; pixels side by side are rows already. */
template <bool Plain, class Value, class Sample>
HWY_NOINLINE void ReadRows(const Tables& tables, const StoredPixels<Sample>& pixels, Row<Value>* rows)
{
  const Decoder<Value, Sample, Plain> decoder(tables, rows);
  const Source* sources = tables.plan.sources;
  const std::ptrdiff_t count = tables.plan.sourceCount, bandStride = pixels.block.bandStride;
  if (bandStride == 1 && tables.sourceOfBand.size() >= TileBands<Sample>)
    return ReadTiles(tables, decoder, pixels.From(tables.firstBand));
  const LaneSamples<Sample> ofLanes = pixels.From(0);
  if (pixels.count == Width && pixels.block.pixelStride == 1)
    for (std::ptrdiff_t source = 0; source < count; ++source)
    {
      const Sample* plane = ofLanes[0] + sources[source].band * bandStride;
      // Hundreds of planes are more streams than the hardware follows.
      Lookahead::Fetch<2>(reinterpret_cast<std::uintptr_t>(plane) + 2 * Lookahead::LineBytes);
      decoder.DecodeRow(source, plane);
    }
  else
    for (std::ptrdiff_t source = 0; source < count; ++source)
    {
      Sample gathered[Width];
      for (std::ptrdiff_t lane = 0; lane < Width; ++lane)
        gathered[lane] = ofLanes[lane][sources[source].band * bandStride];
      decoder.DecodeRow(source, gathered);
    }
}

/** This is the shortest way, which marks each lane's dates as it goes. It needs samples of 16 bits that are the
 * observations as they lie, with one value for gaps. Returns false for others, and then reads nothing. */
template <class Sample>
HWY_INLINE bool ReadInWords(const Tables& tables, const StoredPixels<Sample>& pixels, Row<float>* rows,
                            LaneDates& valid)
{
  using Limits = std::numeric_limits<Sample>;
  const PlanView& plan = tables.plan;
  const double noData = plan.sources[0].noData;
  const bool isStorable = noData >= Limits::lowest() && noData <= Limits::max() && noData == std::floor(noData);
  if (!(isStorable && pixels.block.bandStride == 1 && tables.plain && tables.isInOrder && !plan.fill &&
        plan.sourceCount >= DatesPerWord))
    return false;
  ReadWords(pixels.From(tables.firstBand), static_cast<Sample>(noData), plan.sourceCount, rows, &valid.Word(0));
  return true;
}
} // namespace bfast::cpu::HWY_NAMESPACE
