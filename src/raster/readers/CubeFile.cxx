#include "bfast/Error.h"
#include "raster/cube/Arrays.h"
#include "raster/readers/PlaneFile.h"
#include "raster/readers/Readers.h"

#include <algorithm>

namespace bfast
{
namespace
{
class CubeFile final : public PlaneFile
{
public:
  explicit CubeFile(const StackDescription& stack)
    : m_Stack(stack), m_Layout(*stack.storage->cube), m_File(m_Layout.file, stack.storage->driver),
      m_Array(m_File.Open(m_Layout.array))
  {
    if (!m_Array)
      FailToRead(m_Layout.file, m_Layout.array + " is gone");
  }

  void Read(const std::vector<BandToPlane>& wanted, const Area& area, const Planes& planes,
            std::vector<std::byte>& scratch) override
  {
    std::vector<BandToPlane> bands = wanted;
    std::sort(bands.begin(), bands.end(), [](auto& a, auto& b) { return a.band < b.band; });
    // Whole chunks along the time, and enough of them to hide the cost of a call.
    const std::ptrdiff_t depth = m_Stack.storage->blockBands;
    const std::ptrdiff_t slabBands =
        depth * std::max<std::ptrdiff_t>(1, CachedUnitBytes / (depth * area.PixelCount() * SizeOf(planes.type)));
    for (auto first = bands.begin(), end = first; first != bands.end(); first = end)
    {
      end = std::find_if(first, bands.end(),
                         [&](auto& band) { return (band.band - 1) / slabBands != (first->band - 1) / slabBands; });
      ReadSlab({first, end}, area, planes, scratch);
    }
  }

private:
  /** Reads in the file's own order and type, as GDAL would read any other value by value. */
  void ReadSlab(const std::vector<BandToPlane>& bands, const Area& area, const Planes& planes,
                std::vector<std::byte>& scratch) const
  {
    std::vector<GUInt64> start(m_Layout.corner.begin(), m_Layout.corner.end());
    std::vector<std::size_t> count(start.size(), 1);
    start[m_Layout.x] = m_Layout.reversesColumns ? m_Stack.width - area.x - area.width : area.x;
    start[m_Layout.y] = m_Layout.reversesRows ? m_Stack.height - area.y - area.height : area.y;
    count[m_Layout.x] = area.width;
    count[m_Layout.y] = area.height;
    const int bandCount = bands.back().band - bands.front().band + 1;
    if (m_Layout.time >= 0)
    {
      start[m_Layout.time] = bands.front().band - 1;
      count[m_Layout.time] = bandCount;
    }
    const GDALExtendedDataType& type = m_Array->GetDataType();
    const auto size = static_cast<std::ptrdiff_t>(type.GetSize());
    scratch.resize(std::max<std::size_t>(scratch.size(), size * bandCount * area.PixelCount()));
    const GdalReading reading;
    reading.Require(m_Array->Read(start.data(), count.data(), nullptr, nullptr, type, scratch.data()), m_Layout.file);

    const auto strideOf = [&](int axis)
    {
      std::ptrdiff_t stride = 1;
      for (std::size_t inner = axis + 1; inner < count.size(); ++inner)
        stride *= static_cast<std::ptrdiff_t>(count[inner]);
      return stride;
    };
    const std::ptrdiff_t bandStride = strideOf(m_Layout.time);
    const std::ptrdiff_t rowStride = strideOf(m_Layout.y);
    const std::ptrdiff_t columnStride = strideOf(m_Layout.x);
    const std::ptrdiff_t firstColumn = m_Layout.reversesColumns ? (area.width - 1) * columnStride : 0;
    const std::ptrdiff_t step = m_Layout.reversesColumns ? -columnStride : columnStride;
    const GDALDataType planeType = GdalTypeOf(planes.type);
    for (std::ptrdiff_t row = 0; row < area.height; ++row)
      for (const BandToPlane& band : bands)
      {
        const std::byte* from = &scratch[size * ((band.band - bands.front().band) * bandStride + firstColumn +
                                                 (m_Layout.reversesRows ? area.height - 1 - row : row) * rowStride)];
        std::byte* to = planes[band] + row * area.width * SizeOf(planes.type);
        if (planeType == type.GetNumericDataType())
          CopySamples(from, step, area.width, size, to);
        else
          GDALCopyWords(from, type.GetNumericDataType(), static_cast<int>(step * size), to, planeType,
                        static_cast<int>(SizeOf(planes.type)), area.width);
      }
  }

  const StackDescription& m_Stack;
  const CubeLayout& m_Layout;
  ArrayFile m_File;
  ArrayPointer m_Array;
};
} // namespace

std::unique_ptr<PlaneFile> OpenCubeFile(const StackDescription& file)
{
  return std::make_unique<CubeFile>(file);
}
} // namespace bfast
