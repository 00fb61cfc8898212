#include "raster/readers/Readers.h"
#include "raster/readers/StoredFile.h"

#include <algorithm>

namespace bfast
{
namespace
{
using Layout = GDALDataset::RawBinaryLayout;

/** This reader takes uncompressed samples straight from where GDAL says that they lie. */
class RawReader final : public BlockReader
{
public:
  RawReader(std::unique_ptr<StoredFile> file, Layout layout, const StackDescription& stack, const ReadRequest& request)
    : m_File(std::move(file)), m_Layout(std::move(layout)), m_Type(stack.bands[0].encoding.type),
      m_Bands(request.bands), m_Planar(m_Layout.nPixelOffset == SizeOf(m_Type))
  {
    const int width = stack.width;
    if (m_Planar)
    {
      // Long enough to hide the cost of a system call for each band.
      constexpr std::ptrdiff_t RunBytes = 8 << 10;
      m_Tiling = TilePlanes(stack, width, 1, m_Type, RunBytes / SizeOf(m_Type), request);
      return;
    }
    const std::ptrdiff_t wanted =
        std::max<std::ptrdiff_t>(request.preferredPixels, CachedUnitBytes / m_Layout.nPixelOffset);
    const std::ptrdiff_t most =
        std::min<std::ptrdiff_t>(wanted * 3 / 2, request.memory / request.threads / m_Layout.nPixelOffset);
    m_Tiling = ChooseTiling(width, stack.height, width, 1, wanted, most);
    m_Tiling.bufferBytes = m_Layout.nPixelOffset * m_Tiling.width * m_Tiling.height;
  }

  Tiling GetTiling() const override
  {
    Tiling tiling = m_Tiling;
    tiling.readsAnyArea = true;
    return tiling;
  }

  SampleType Type() const override { return m_Type; }

  void Read(const Area& area, int part, std::byte* buffer) const override
  {
    if (!m_Planar)
      return ReadRows(area, 0, buffer);
    const std::ptrdiff_t planeBytes = PlaneStride(m_Tiling, m_Type) * SizeOf(m_Type);
    for (std::size_t i = m_Bands.size() * part / m_Tiling.parts; i < m_Bands.size() * (part + 1) / m_Tiling.parts; ++i)
      ReadRows(area, m_Bands[i], buffer + m_Bands[i] * planeBytes);
  }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    return {buffer, m_Type, area.PixelCount(), m_Layout.nPixelOffset / SizeOf(m_Type),
            m_Planar ? PlaneStride(m_Tiling, m_Type) : 1};
  }

private:
  void ReadRows(const Area& area, int band, std::byte* target) const
  {
    const std::ptrdiff_t rowBytes = area.width * m_Layout.nPixelOffset;
    const int rowsAtOnce = rowBytes == m_Layout.nLineOffset ? area.height : 1;
    const auto corner =
        static_cast<off_t>(m_Layout.nImageOffset + band * m_Layout.nBandOffset + area.x * m_Layout.nPixelOffset);
    for (int row = 0; row < area.height; row += rowsAtOnce)
      m_File->Read(corner + static_cast<off_t>((area.y + row) * m_Layout.nLineOffset), rowBytes * rowsAtOnce,
                   target + row * rowBytes);
  }

  std::unique_ptr<StoredFile> m_File;
  Layout m_Layout;
  SampleType m_Type;
  std::vector<int> m_Bands;
  bool m_Planar;
  Tiling m_Tiling;
};
} // namespace

std::unique_ptr<BlockReader> OpenRawReader(const StackDescription& stack, const ReadRequest& request)
{
  if (!stack.storage->hasPlainSamples && (stack.storage->driver != "ENVI" || IsRemote(stack.name)))
    return nullptr;
  const GdalReading quiet;
  const GDALDatasetUniquePtr dataset = OpenRaster(stack);
  Layout layout;
  const char* compression = dataset->GetMetadataItem("file_compression", "ENVI");
  if ((compression != nullptr && CPLTestBool(compression)) || !dataset->GetRawBinaryLayout(layout))
    return nullptr;
  const int size = GDALGetDataTypeSizeBytes(layout.eDataType);
  const bool bandsSideBySide =
      layout.nBandOffset == size && layout.nPixelOffset == GIntBig{size} * dataset->GetRasterCount();
  if ((size > 1 && layout.bLittleEndianOrder != (CPL_IS_LSB != 0)) || (layout.nPixelOffset != size && !bandsSideBySide))
    return nullptr;
  auto file = std::make_unique<StoredFile>(layout.osRawFilename);
  return file->IsOpen() ? std::make_unique<RawReader>(std::move(file), layout, stack, request) : nullptr;
}
} // namespace bfast
