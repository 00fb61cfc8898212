#include "raster/readers/NetcdfChunks.h"

#ifdef BFAST_HAS_HDF5
#include <hdf5.h>
#if H5_VERSION_GE(1, 10, 3) && H5_VERS_MAJOR == 1
#define BFAST_FETCHES_CHUNKS
#endif
#endif

#ifdef BFAST_FETCHES_CHUNKS
#include "raster/readers/Unpacking.h"

#include <algorithm>

namespace bfast
{
namespace
{
/** This owns one of HDF5's identifiers, which is negative after a failure. */
class Hdf5Id
{
public:
  explicit Hdf5Id(hid_t id) : m_Id(id) {}
  Hdf5Id(const Hdf5Id&) = delete;
  Hdf5Id& operator=(const Hdf5Id&) = delete;
  ~Hdf5Id()
  {
    if (m_Id >= 0)
      H5Idec_ref(m_Id);
  }

  hid_t operator*() const { return m_Id; }

private:
  hid_t m_Id;
};

hid_t OpenHdf5File(const std::string& path)
{
  // It must be opened as the netCDF library has done, whose releases differ in this.
  hid_t file = -1;
  for (const H5F_close_degree_t degree : {H5F_CLOSE_WEAK, H5F_CLOSE_SEMI})
    if (const Hdf5Id access(H5Pcreate(H5P_FILE_ACCESS)); file < 0 && H5Pset_fclose_degree(*access, degree) >= 0)
      file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, *access);
  return file;
}

class Hdf5Chunks final : public NetcdfChunks
{
public:
  explicit Hdf5Chunks(const CubeLayout& layout)
    : m_File(OpenHdf5File(layout.file)), m_Array(H5Dopen2(*m_File, layout.array.c_str(), H5P_DEFAULT))
  {
  }

  /** Whether Decode gives what GDAL would read. */
  bool Match(const GDALMDArray& array)
  {
    if (*m_Array < 0)
      return false;
    const Hdf5Id properties(H5Dget_create_plist(*m_Array));
    return MatchShape(array, *properties) && MatchType(array.GetDataType()) && MatchFilters(*properties);
  }

  const std::byte* Decode(const std::vector<GUInt64>& corner, std::vector<std::byte>& scratch) const override
  {
    const std::vector<hsize_t> offset(corner.begin(), corner.end());
    const std::size_t bytes = m_SampleCount * m_SampleSize;
    hsize_t storedBytes = 0;
    // No stream is much longer than its contents, whatever a damaged index says.
    if (H5Dget_chunk_storage_size(*m_Array, offset.data(), &storedBytes) < 0 || storedBytes == 0 ||
        storedBytes > 2 * bytes + 64)
      return nullptr;
    scratch.resize(std::max(scratch.size(), bytes + std::max<std::size_t>(bytes, storedBytes)));
    std::byte* inflated = scratch.data();
    std::byte* stored = inflated + bytes;
    std::uint32_t skippedFilters = 0;
    if (H5Dread_chunk(*m_Array, H5P_DEFAULT, offset.data(), &skippedFilters, stored) < 0 || skippedFilters != 0 ||
        Inflate(stored, storedBytes, inflated, bytes) != bytes)
      return nullptr;
    if (!m_IsShuffled)
      return inflated;
    JoinBytes(inflated, m_SampleCount, m_SampleCount, m_SampleSize, stored);
    return stored;
  }

private:
  /** Along an unlimited dimension, netCDF shows more than an array holds if another is longer. */
  bool MatchShape(const GDALMDArray& array, hid_t properties)
  {
    const Hdf5Id space(H5Dget_space(*m_Array));
    const int rank = static_cast<int>(array.GetDimensionCount());
    std::vector<hsize_t> sizes(rank);
    std::vector<hsize_t> chunk(rank);
    if (H5Sget_simple_extent_ndims(*space) != rank || H5Sget_simple_extent_dims(*space, sizes.data(), nullptr) < 0 ||
        H5Pget_chunk(properties, rank, chunk.data()) != rank)
      return false;
    const std::vector<GUInt64> block = array.GetBlockSize();
    for (int axis = 0; axis < rank; ++axis)
    {
      if (sizes[axis] != array.GetDimensions()[axis]->GetSize() || chunk[axis] != block[axis])
        return false;
      m_SampleCount *= static_cast<std::ptrdiff_t>(chunk[axis]);
    }
    return true;
  }

  bool MatchType(const GDALExtendedDataType& shown)
  {
    const GDALDataType type = shown.GetNumericDataType();
    m_SampleSize = static_cast<std::ptrdiff_t>(shown.GetSize());
    // An attribute can change the sign that GDAL shows, but not the bits.
    const auto candidates = GDALDataTypeIsFloating(type) != 0
                                ? std::vector<hid_t>{H5T_IEEE_F32LE, H5T_IEEE_F64LE}
                                : std::vector<hid_t>{H5T_STD_I8LE,  H5T_STD_U8LE,  H5T_STD_I16LE,
                                                     H5T_STD_U16LE, H5T_STD_I32LE, H5T_STD_U32LE};
    const Hdf5Id stored(H5Dget_type(*m_Array));
    return CPL_IS_LSB != 0 && GDALDataTypeIsComplex(type) == 0 && H5Tget_size(*stored) == shown.GetSize() &&
           std::any_of(candidates.begin(), candidates.end(), [&](hid_t known) { return H5Tequal(*stored, known) > 0; });
  }

  bool MatchFilters(hid_t properties)
  {
    std::vector<H5Z_filter_t> filters(std::max(0, H5Pget_nfilters(properties)));
    for (unsigned i = 0; i < filters.size(); ++i)
    {
      std::size_t valueCount = 0;
      filters[i] = H5Pget_filter2(properties, i, nullptr, &valueCount, nullptr, 0, nullptr, nullptr);
    }
    m_IsShuffled = filters == std::vector<H5Z_filter_t>{H5Z_FILTER_SHUFFLE, H5Z_FILTER_DEFLATE};
    return m_IsShuffled || filters == std::vector<H5Z_filter_t>{H5Z_FILTER_DEFLATE};
  }

  Hdf5Id m_File;
  Hdf5Id m_Array;
  std::ptrdiff_t m_SampleCount = 1;
  std::ptrdiff_t m_SampleSize = 0;
  bool m_IsShuffled = false;
};
} // namespace

std::unique_ptr<NetcdfChunks> NetcdfChunks::Open(const CubeLayout& layout, const GDALMDArray& array)
{
  // GDAL's lock around its own calls is private.
  hbool_t isThreadSafe = false;
  if (H5is_library_threadsafe(&isThreadSafe) < 0 || !isThreadSafe || layout.file.rfind("/vsi", 0) == 0)
    return nullptr;
  const GdalReading quiet;
  auto chunks = std::make_unique<Hdf5Chunks>(layout);
  return chunks->Match(array) ? std::move(chunks) : nullptr;
}
} // namespace bfast
#else
std::unique_ptr<bfast::NetcdfChunks> bfast::NetcdfChunks::Open(const CubeLayout& /*layout*/,
                                                               const GDALMDArray& /*array*/)
{
  return nullptr;
}
#endif
