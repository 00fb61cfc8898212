#include "raster/readers/HandlePool.h"
#include "raster/readers/Readers.h"

#include <cmath>

namespace bfast
{
namespace
{
bool HasOwnMasks(const StackDescription& stack)
{
  return std::any_of(stack.bands.begin(), stack.bands.end(), [](const auto& band) { return band.hasOwnMask; });
}

/** A common mask becomes the block's. Masks by band have no place in a block, so values become doubles with NaN. */
class MaskBandReader final : public BlockReader
{
public:
  MaskBandReader(std::unique_ptr<BlockReader> reader, StackDescription stack, const ReadRequest& request)
    : m_Reader(std::move(reader)), m_Stack(std::move(stack)), m_Bands(request.bands), m_ByBand(HasOwnMasks(m_Stack)),
      m_Tiling(m_Reader->GetTiling()), m_Files(request.threads)
  {
    m_Pixels = std::ptrdiff_t{std::min(m_Tiling.width, m_Stack.width)} * std::min(m_Tiling.height, m_Stack.height);
    m_ValuesOffset = (m_Tiling.bufferBytes + 63) / 64 * 64;
    m_MaskOffset = m_ValuesOffset + (m_ByBand ? m_Pixels * SizeOf(SampleType::Float64) * (m_Bands.back() + 1) : 0);
    m_Tiling.bufferBytes = m_MaskOffset + m_Pixels;
    m_Tiling.parts = m_ByBand ? 1 : m_Tiling.parts;
  }

  Tiling GetTiling() const override { return m_Tiling; }

  void Read(const Area& area, int part, std::byte* buffer) const override
  {
    for (int inner = part; inner < (m_ByBand ? m_Reader->GetTiling().parts : part + 1); ++inner)
      m_Reader->Read(area, inner, buffer);
    if (part != 0)
      return;
    m_Files.With(
        m_Stack.name, [&] { return OpenRaster(m_Stack.name, m_Stack.overview); },
        [&](GDALDataset& file)
        {
          if (m_ByBand)
            BlankMaskedValues(file, area, buffer);
          if (m_Stack.hasCommonMask)
            ReadMask(m_Stack.alphaBand != 0 ? *file.GetRasterBand(m_Stack.alphaBand)
                                            : *file.GetRasterBand(1)->GetMaskBand(),
                     area, buffer + m_MaskOffset);
        });
  }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    BlockView view = m_ByBand ? BlockView{buffer + m_ValuesOffset, SampleType::Float64, area.PixelCount(), 1, m_Pixels}
                              : m_Reader->View(area, buffer);
    view.mask = m_Stack.hasCommonMask ? reinterpret_cast<const std::uint8_t*>(buffer + m_MaskOffset) : nullptr;
    return view;
  }

private:
  void ReadMask(GDALRasterBand& mask, const Area& area, std::byte* target) const
  {
    const GdalErrors errors;
    if (mask.RasterIO(GF_Read, area.x, area.y, area.width, area.height, target, area.width, area.height, GDT_Byte, 0, 0,
                      nullptr) != CE_None ||
        errors.Any())
      FailToRead("the mask of " + m_Stack.name, errors.First());
  }

  void BlankMaskedValues(GDALDataset& file, const Area& area, std::byte* buffer) const
  {
    const BlockView stored = m_Reader->View(area, buffer);
    std::byte* mask = buffer + m_MaskOffset;
    for (const int band : m_Bands)
    {
      const bool masked = m_Stack.bands[band].hasOwnMask;
      if (masked)
        ReadMask(*file.GetRasterBand(m_Stack.bands[band].number)->GetMaskBand(), area, mask);
      double* values = reinterpret_cast<double*>(buffer + m_ValuesOffset) + band * m_Pixels;
      for (std::ptrdiff_t pixel = 0; pixel < stored.pixelCount; ++pixel)
        values[pixel] = masked && mask[pixel] == std::byte{0} ? NAN : stored.At(pixel, band);
    }
  }

  std::unique_ptr<BlockReader> m_Reader;
  StackDescription m_Stack;
  std::vector<int> m_Bands;
  bool m_ByBand;
  Tiling m_Tiling;
  std::ptrdiff_t m_Pixels = 0;
  std::ptrdiff_t m_ValuesOffset = 0;
  std::ptrdiff_t m_MaskOffset = 0;
  mutable HandlePool<GDALDatasetUniquePtr> m_Files;
};
} // namespace

ReadRequest ShareWithMasks(const StackDescription& stack, ReadRequest request)
{
  const std::ptrdiff_t size = SizeOf(stack.bands[0].encoding.type);
  if (HasOwnMasks(stack))
    request.memory = request.memory * size / (size + SizeOf(SampleType::Float64));
  return request;
}

std::unique_ptr<BlockReader> ApplyMaskBands(std::unique_ptr<BlockReader> reader, const StackDescription& stack,
                                            const ReadRequest& request)
{
  if (!stack.hasCommonMask && !HasOwnMasks(stack))
    return reader;
  return std::make_unique<MaskBandReader>(std::move(reader), stack, request);
}
} // namespace bfast
