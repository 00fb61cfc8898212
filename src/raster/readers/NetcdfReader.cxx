#include "raster/readers/Readers.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <mutex>
#include <optional>

namespace bfast
{
namespace
{
class NetcdfReader final : public BlockReader
{
public:
  NetcdfReader(GDALDataset& dataset, std::shared_ptr<GDALMDArray> cube, bool bottomUp, const ReadRequest& request)
    : m_Name(dataset.GetDescription()), m_Cube(std::move(cube)), m_Type(SampleTypeOf(*dataset.GetRasterBand(1))),
      m_FirstBand(request.bands.front()), m_BandCount(request.bands.back() - m_FirstBand + 1),
      m_Height(dataset.GetRasterYSize()), m_BottomUp(bottomUp)
  {
    ReadRequest span = request;
    span.bands.resize(m_BandCount);
    for (int i = 0; i < m_BandCount; ++i)
      span.bands[i] = m_FirstBand + i;
    const std::vector<GUInt64> chunk = m_Cube->GetBlockSize();
    const bool chunked = chunk[1] > 0 && chunk[2] > 0;
    // Counted from the top, the chunks of a file that starts at the bottom straddle units: larger ones have fewer
    // edges.
    const int rows = chunked ? static_cast<int>(chunk[1]) * (bottomUp ? 4 : 1) : 1;
    m_Tiling = TilePlanes(dataset, chunked ? static_cast<int>(chunk[2]) : dataset.GetRasterXSize(), rows, m_Type,
                          1 << 15, span);
    // The netCDF library serves one thread at a time.
    m_Tiling.parts = 1;
  }

  Tiling GetTiling() const override { return m_Tiling; }

  void Read(const Area& area, int /*part*/, std::byte* buffer) const override
  {
    const std::ptrdiff_t planeBytes = PlaneStride(m_Tiling, m_Type) * SizeOf(m_Type);
    const std::ptrdiff_t rowBytes = area.width * SizeOf(m_Type);
    std::byte* planes = buffer + m_FirstBand * planeBytes;
    ReadPacked(area, planes);
    for (std::ptrdiff_t band = m_BandCount - 1; band >= 0; --band)
    {
      std::byte* plane = planes + band * planeBytes;
      std::memmove(plane, planes + band * area.height * rowBytes, area.height * rowBytes);
      for (std::ptrdiff_t row = 0; m_BottomUp && row < area.height / 2; ++row)
        std::swap_ranges(plane + row * rowBytes, plane + (row + 1) * rowBytes,
                         plane + (area.height - 1 - row) * rowBytes);
    }
  }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    return {buffer, m_Type, area.PixelCount(), 1, PlaneStride(m_Tiling, m_Type)};
  }

private:
  /** In the file's own order and without padding: GDAL reads any other value by value. */
  void ReadPacked(const Area& area, std::byte* target) const
  {
    const auto size = [](int number) { return static_cast<std::size_t>(number); };
    const std::array<GUInt64, 3> start{size(m_FirstBand), size(m_BottomUp ? m_Height - area.y - area.height : area.y),
                                       size(area.x)};
    const std::array count{size(m_BandCount), size(area.height), size(area.width)};
    const std::lock_guard lock(m_Mutex);
    const GdalErrors errors;
    if (!m_Cube->Read(start.data(), count.data(), nullptr, nullptr, m_Cube->GetDataType(), target) || errors.Any())
      FailToRead(m_Name, errors.First());
  }

  std::string m_Name;
  std::shared_ptr<GDALMDArray> m_Cube;
  SampleType m_Type;
  int m_FirstBand;
  int m_BandCount;
  int m_Height;
  bool m_BottomUp;
  Tiling m_Tiling;
  mutable std::mutex m_Mutex;
};

/** The raster's variable, if its values are the bands' as they are stored: by time, row and column. */
std::shared_ptr<GDALMDArray> OpenCube(GDALDataset& dataset)
{
  GDALRasterBand& band = *dataset.GetRasterBand(1);
  const char* variable = band.GetMetadataItem("NETCDF_VARNAME");
  const char* time = dataset.GetMetadataItem("NETCDF_DIM_EXTRA");
  const CPLStringList files(dataset.GetFileList());
  if (variable == nullptr || time == nullptr || files.empty())
    return nullptr;
  const GDALDatasetUniquePtr file(GDALDataset::Open(files[0], GDAL_OF_MULTIDIM_RASTER));
  const std::shared_ptr<GDALGroup> root = file ? file->GetRootGroup() : nullptr;
  // With groups, the name alone does not tell the variable.
  std::shared_ptr<GDALMDArray> cube = root && root->GetGroupNames().empty() ? root->OpenMDArray(variable) : nullptr;
  if (!cube || cube->GetDimensionCount() != 3 || cube->GetDataType().GetNumericDataType() != band.GetRasterDataType())
    return nullptr;
  // Bands turn values outside these into no-data.
  for (const char* attribute : {"valid_range", "valid_min", "valid_max"})
    if (cube->GetAttribute(attribute))
      return nullptr;
  const auto& axes = cube->GetDimensions();
  const auto has = [&](int axis, int size) { return axes[axis]->GetSize() == static_cast<GUInt64>(size); };
  const bool matches = '{' + axes[0]->GetName() + '}' == time && has(0, dataset.GetRasterCount()) &&
                       has(1, dataset.GetRasterYSize()) && has(2, dataset.GetRasterXSize());
  return matches ? cube : nullptr;
}

/** Whether the raster's top row is the cube's last. Empty unless the coordinates settle it. */
std::optional<bool> IsBottomUp(GDALDataset& dataset, const GDALMDArray& cube)
{
  const std::shared_ptr<GDALMDArray> axis = cube.GetDimensions()[1]->GetIndexingVariable();
  std::array<double, 6> transform{};
  std::vector<double> ys(dataset.GetRasterYSize());
  const GUInt64 start = 0;
  const std::size_t count = ys.size();
  if (!axis || axis->GetDimensionCount() != 1 || dataset.GetGeoTransform(transform.data()) != CE_None ||
      transform[5] >= 0 || CPLGetConfigOption("GDAL_NETCDF_BOTTOMUP", nullptr) != nullptr ||
      !axis->Read(&start, &count, nullptr, nullptr, GDALExtendedDataType::Create(GDT_Float64), ys.data()))
    return std::nullopt;
  const auto isRow = [&](double y, std::size_t row)
  { return std::abs((y - transform[3]) / transform[5] - 0.5 - static_cast<double>(row)) < 0.25; };
  if (isRow(ys.front(), 0) && isRow(ys.back(), count - 1))
    return false;
  if (isRow(ys.back(), 0) && isRow(ys.front(), count - 1))
    return true;
  return std::nullopt;
}
} // namespace

std::unique_ptr<BlockReader> OpenNetcdfReader(GDALDataset& dataset, const ReadRequest& request)
{
  const std::shared_ptr<GDALMDArray> cube = DriverOf(dataset) == "netCDF" ? OpenCube(dataset) : nullptr;
  const std::optional<bool> bottomUp = cube ? IsBottomUp(dataset, *cube) : std::nullopt;
  return bottomUp ? std::make_unique<NetcdfReader>(dataset, cube, *bottomUp, request) : nullptr;
}
} // namespace bfast
