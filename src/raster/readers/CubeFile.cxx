#include "bfast/Error.h"
#include "raster/cube/Arrays.h"
#include "raster/readers/NetcdfChunks.h"
#include "raster/readers/PlaneFile.h"
#include "raster/readers/Readers.h"

#include <algorithm>

namespace bfast
{
namespace
{
using BandList = std::vector<BandToPlane>;

/** A part of the array, in the file's own order. */
struct Box
{
  std::vector<GUInt64> start;
  std::vector<std::size_t> count;

  std::ptrdiff_t StrideOf(int axis) const
  {
    std::ptrdiff_t stride = 1;
    for (std::size_t inner = axis + 1; inner < count.size(); ++inner)
      stride *= static_cast<std::ptrdiff_t>(count[inner]);
    return stride;
  }
};

/** Calls the visitor with the sorted bands of each `depth` of the file's. */
template <class Visitor>
void ForEachSlab(const BandList& bands, std::ptrdiff_t depth, const Visitor& visit)
{
  for (auto first = bands.begin(), end = first; first != bands.end(); first = end)
  {
    end = std::find_if(first, bands.end(),
                       [&](auto& band) { return (band.band - 1) / depth != (first->band - 1) / depth; });
    visit(BandList(first, end));
  }
}

/** This reads the planes of a netCDF or Zarr array. */
class CubeFile final : public PlaneFile
{
public:
  explicit CubeFile(const StackDescription& stack)
    : m_Stack(stack), m_Layout(*stack.storage->cube), m_File(m_Layout.file, stack.storage->driver),
      m_Array(m_File.Open(m_Layout.array))
  {
    if (!m_Array)
      FailToRead(m_Layout.file, m_Layout.array + " is gone");
    m_ChunkSizes = m_Array->GetBlockSize();
    if (stack.storage->driver == "netCDF" && m_ChunkSizes[m_Layout.x] > 0)
      m_Chunks = NetcdfChunks::Open(m_Layout, *m_Array);
  }

  bool DecodesChunks() const override { return m_Chunks != nullptr; }

  void Read(const BandList& bands, const Area& area, const Planes& planes, std::vector<std::byte>& scratch) override
  {
    const Target target{planes, Mirrored(area)};
    const std::ptrdiff_t depth = m_Stack.storage->blockBands;
    if (m_Chunks)
    {
      const GdalReading quiet;
      return ForEachSlab(bands, depth, [&](const BandList& slab) { ReadChunks(slab, target, scratch); });
    }
    // Whole chunks along the time, and enough of them to hide the cost of a call.
    const std::ptrdiff_t chunks =
        std::max<std::ptrdiff_t>(1, CachedUnitBytes / (depth * area.PixelCount() * SizeOf(planes.type)));
    ForEachSlab(bands, depth * chunks,
                [&](const BandList& slab) { ReadThroughGdal(slab, target.area, target, scratch); });
  }

private:
  /** Areas in this class are counted as the file stores them. */
  struct Target
  {
    Planes planes;
    Area area;
  };

  Area Mirrored(Area area) const
  {
    area.x = m_Layout.reversesColumns ? m_Stack.width - area.x - area.width : area.x;
    area.y = m_Layout.reversesRows ? m_Stack.height - area.y - area.height : area.y;
    return area;
  }

  Box BoxOf(const BandList& bands, const Area& area) const
  {
    Box box{{m_Layout.corner.begin(), m_Layout.corner.end()}, std::vector<std::size_t>(m_Layout.corner.size(), 1)};
    box.start[m_Layout.x] = area.x;
    box.start[m_Layout.y] = area.y;
    box.count[m_Layout.x] = area.width;
    box.count[m_Layout.y] = area.height;
    if (m_Layout.time >= 0)
    {
      box.start[m_Layout.time] = bands.front().band - 1;
      box.count[m_Layout.time] = bands.back().band - bands.front().band + 1;
    }
    return box;
  }

  /** The bands lie in one chunk along the time. */
  void ReadChunks(const BandList& bands, const Target& target, std::vector<std::byte>& scratch) const
  {
    for (const Area& piece : CutByGrid(target.area, m_Stack.storage->blockWidth, m_Stack.storage->blockHeight))
    {
      Box chunk{BoxOf(bands, piece).start, {m_ChunkSizes.begin(), m_ChunkSizes.end()}};
      for (std::size_t axis = 0; axis < chunk.start.size(); ++axis)
        chunk.start[axis] -= chunk.start[axis] % chunk.count[axis];
      if (const std::byte* samples = m_Chunks->Decode(chunk.start, scratch))
        Spread(samples, chunk, bands, piece, target);
      else
        ReadThroughGdal(bands, piece, target, scratch);
    }
  }

  /** Reads in the file's own order and type, as GDAL would read any other value by value. */
  void ReadThroughGdal(const BandList& bands, const Area& piece, const Target& target,
                       std::vector<std::byte>& scratch) const
  {
    const Box box = BoxOf(bands, piece);
    const GDALExtendedDataType& type = m_Array->GetDataType();
    scratch.resize(std::max<std::size_t>(scratch.size(), type.GetSize() * box.StrideOf(-1)));
    const GdalReading reading;
    reading.Require(m_Array->Read(box.start.data(), box.count.data(), nullptr, nullptr, type, scratch.data()),
                    m_Layout.file);
    Spread(scratch.data(), box, bands, piece, target);
  }

  /** Copies the bands' piece out of the samples of a box. */
  void Spread(const std::byte* samples, const Box& box, const BandList& bands, const Area& piece,
              const Target& target) const
  {
    const GDALDataType type = m_Array->GetDataType().GetNumericDataType();
    const std::ptrdiff_t size = GDALGetDataTypeSizeBytes(type);
    const Box wanted = BoxOf(bands, piece);
    for (std::size_t axis = 0; axis < box.start.size(); ++axis)
      samples += size * box.StrideOf(static_cast<int>(axis)) * (wanted.start[axis] - box.start[axis]);
    const std::ptrdiff_t bandStride = box.StrideOf(m_Layout.time);
    const std::ptrdiff_t rowStride = box.StrideOf(m_Layout.y);
    const std::ptrdiff_t columnStride = box.StrideOf(m_Layout.x);
    const std::ptrdiff_t firstColumn = m_Layout.reversesColumns ? (piece.width - 1) * columnStride : 0;
    const std::ptrdiff_t step = m_Layout.reversesColumns ? -columnStride : columnStride;

    const Area shown = Mirrored(piece);
    const Area extent = Mirrored(target.area);
    const GDALDataType planeType = GdalTypeOf(target.planes.type);
    const std::ptrdiff_t planeSize = SizeOf(target.planes.type);
    const auto copyRow = [&](const BandToPlane& band, std::ptrdiff_t row)
    {
      const std::byte* from = samples + size * ((band.band - bands.front().band) * bandStride + firstColumn +
                                                (m_Layout.reversesRows ? piece.height - 1 - row : row) * rowStride);
      std::byte* to =
          target.planes[band] + ((shown.y - extent.y + row) * extent.width + shown.x - extent.x) * planeSize;
      if (planeType == type)
        CopySamples(from, step, piece.width, size, to);
      else
        GDALCopyWords(from, type, static_cast<int>(step * size), to, planeType, static_cast<int>(planeSize),
                      piece.width);
    };
    // The loops follow the order of memory.
    if (bandStride > rowStride)
      for (const BandToPlane& band : bands)
        for (std::ptrdiff_t row = 0; row < piece.height; ++row)
          copyRow(band, row);
    else
      for (std::ptrdiff_t row = 0; row < piece.height; ++row)
        for (const BandToPlane& band : bands)
          copyRow(band, row);
  }

  const StackDescription& m_Stack;
  const CubeLayout& m_Layout;
  ArrayFile m_File;
  ArrayPointer m_Array;
  std::vector<GUInt64> m_ChunkSizes;
  std::unique_ptr<NetcdfChunks> m_Chunks;
};
} // namespace

std::unique_ptr<PlaneFile> OpenCubeFile(const StackDescription& file)
{
  return std::make_unique<CubeFile>(file);
}
} // namespace bfast
