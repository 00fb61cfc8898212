#include "raster/readers/Blanking.h"
#include "raster/readers/HandlePool.h"
#include "raster/readers/Readers.h"

namespace bfast
{
namespace
{
/** A handle and its .msk file are two. */
std::size_t MaskFileAllowance(ReadRequest request)
{
  request.fileShare /= 4;
  return std::max<std::size_t>(request.threads,
                               std::min<std::size_t>(OpenFileAllowance(request), request.memory >> 22));
}

/** A common mask becomes the block's. Masks by band have no place in a block, so they blank the values. */
class MaskBandReader final : public BlockReader
{
public:
  MaskBandReader(std::unique_ptr<BlockReader> reader, StackDescription stack, const ReadRequest& request)
    : m_Reader(std::move(reader)), m_Stack(std::move(stack)), m_Bands(request.bands), m_ByBand(HasOwnMasks(m_Stack)),
      m_Tiling(m_Reader->GetTiling()), m_Files(MaskFileAllowance(request))
  {
    m_BlankedType = BlankableTypeOf(m_Reader->Type());
    m_Pixels =
        std::ptrdiff_t{std::min(m_Tiling.width, m_Stack.width)} * std::min(m_Tiling.RowsInBuffer(), m_Stack.height);
    m_ValuesOffset = (m_Tiling.bufferBytes + 63) / 64 * 64;
    m_MaskOffset = m_ValuesOffset + (m_ByBand ? m_Pixels * SizeOf(m_BlankedType) * (m_Bands.back() + 1) : 0);
    m_Tiling.bufferBytes = m_MaskOffset + m_Pixels;
    m_Tiling.parts = m_ByBand ? 1 : m_Tiling.parts;
  }

  Tiling GetTiling() const override { return m_Tiling; }
  SampleType Type() const override { return m_ByBand ? m_BlankedType : m_Reader->Type(); }

  void Read(const Area& area, int part, std::byte* buffer) const override
  {
    for (int inner = part; inner < (m_ByBand ? m_Reader->GetTiling().parts : part + 1); ++inner)
      m_Reader->Read(area, inner, buffer);
    if (part != 0)
      return;
    if (m_ByBand)
      BlankMaskedValues(area, buffer);
    if (m_Stack.hasCommonMask)
      ReadMask(m_Stack, 0, area, buffer + m_MaskOffset);
  }

  void EndUnit(const Area& rows) const override { m_Reader->EndUnit(rows); }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    BlockView view = m_ByBand ? BlockView{buffer + m_ValuesOffset, m_BlankedType, area.PixelCount(), 1, m_Pixels}
                              : m_Reader->View(area, buffer);
    view.mask = m_Stack.hasCommonMask ? reinterpret_cast<const std::uint8_t*>(buffer + m_MaskOffset) : nullptr;
    return view;
  }

private:
  /** Reads the mask of a band, from 1, or for 0 the common one. */
  void ReadMask(const StackDescription& stack, int band, const Area& area, std::byte* target) const
  {
    const auto read = [&](GDALDataset& file)
    {
      const GdalReading reading(SidecarsOf(stack));
      GDALRasterBand& mask = band == 0 && stack.alphaBand != 0 ? *file.GetRasterBand(stack.alphaBand)
                                                               : *file.GetRasterBand(std::max(1, band))->GetMaskBand();
      reading.Require(mask.RasterIO(GF_Read, area.x, area.y, area.width, area.height, target, area.width, area.height,
                                    GDT_Byte, 0, 0, nullptr) == CE_None,
                      "the mask of " + stack.name);
    };
    m_Files.With(
        stack.name, [&] { return OpenRaster(stack); }, read);
  }

  void BlankMaskedValues(const Area& area, std::byte* buffer) const
  {
    const BlockView stored = m_Reader->View(area, buffer);
    std::byte* mask = buffer + m_MaskOffset;
    for (const int index : m_Bands)
    {
      const BandDescription& band = m_Stack.bands[index];
      if (band.hasOwnMask && m_Stack.storage && m_Stack.storage->IsFolder())
      {
        const StackDescription& file = *band.sources[0].stack;
        ReadMask(file, file.hasCommonMask ? 0 : band.sources[0].band + 1, area, mask);
      }
      else if (band.hasOwnMask)
        ReadMask(m_Stack, band.number, area, mask);
      CopyBlanked(stored, index, {band.hasOwnMask ? reinterpret_cast<const std::uint8_t*>(mask) : nullptr}, {},
                  buffer + m_ValuesOffset + index * m_Pixels * SizeOf(m_BlankedType));
    }
  }

  std::unique_ptr<BlockReader> m_Reader;
  StackDescription m_Stack;
  std::vector<int> m_Bands;
  bool m_ByBand;
  Tiling m_Tiling;
  SampleType m_BlankedType;
  std::ptrdiff_t m_Pixels = 0;
  std::ptrdiff_t m_ValuesOffset = 0;
  std::ptrdiff_t m_MaskOffset = 0;
  mutable HandlePool<GDALDatasetUniquePtr> m_Files;
};
} // namespace

bool HasOwnMasks(const StackDescription& stack)
{
  return std::any_of(stack.bands.begin(), stack.bands.end(), [](const auto& band) { return band.hasOwnMask; });
}

ReadRequest ShareWithMasks(const StackDescription& stack, ReadRequest request)
{
  if (!HasOwnMasks(stack))
    return request;
  const SampleType type = CommonTypeOf(stack);
  request.memory = request.memory * SizeOf(type) / (SizeOf(type) + SizeOf(BlankableTypeOf(type)));
  request.fileShare /= 2;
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
