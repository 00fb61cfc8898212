// Blocks that this module decodes by itself, against what GDAL wrote. Also built with ThreadSanitizer.

#include "raster/readers/streams/Decoder.h"
#include "bfast/Error.h"
#include "raster/readers/BlockScheduler.h"
#include "raster/readers/PlaneFile.h"
#include "raster/readers/ReaderChoice.h"
#include "raster/readers/Readers.h"
#include "support/Message.h"
#include "support/RasterFolder.h"

#include <tiff.h>
#ifdef BFAST_HAS_HDF5
#include <H5public.h>
#endif

#include <atomic>
#include <fstream>
#include <random>

namespace bfast::test
{
namespace
{
class Decoding : public RasterFolder
{
protected:
  static constexpr int Columns = 150;
  static constexpr int Rows = 90;
  static constexpr int Dates = 7;

  /** Noise, which fills LZW's table many times in a block, and rows of one value, which give it long strings. */
  void MakeValues(GDALDataType type)
  {
    std::mt19937 random(type);
    values.resize(std::size_t{Dates} * Rows * Columns);
    const auto mask = static_cast<unsigned>((1ULL << std::min(31, GDALGetDataTypeSizeBits(type) - 1)) - 1);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] =
          GDALAdjustValueToDataType(type, i / Columns % Rows % 30 < 12 ? 5 : 0.7 * (random() & mask), nullptr, nullptr);
  }

  std::string WriteTiff(GDALDataType type, const std::string& options)
  {
    MakeValues(type);
    std::string path = folder / "stack.tif";
    const CPLStringList list(
        CSLTokenizeString((options + " INTERLEAVE=PIXEL TILED=YES BLOCKXSIZE=112 BLOCKYSIZE=64").c_str()));
    const GDALDatasetUniquePtr file(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
        path.c_str(), Columns, Rows, Dates, type, list.List()));
    EXPECT_EQ(file->RasterIO(GF_Write, 0, 0, Columns, Rows, values.data(), Columns, Rows, GDT_Float64, Dates, nullptr,
                             0, 0, 0, nullptr),
              CE_None);
    return path;
  }

  std::string WriteNetcdf(GDALDataType type)
  {
    MakeValues(type);
    std::string path = folder / "stack.nc";
    const GDALDatasetUniquePtr file(
        GetGDALDriverManager()->GetDriverByName("netCDF")->CreateMultiDimensional(path.c_str(), nullptr, nullptr));
    const std::shared_ptr<GDALGroup> root = file->GetRootGroup();
    const std::vector axes{root->CreateDimension("time", "", "", Dates), root->CreateDimension("y", "", "", Rows),
                           root->CreateDimension("x", "", "", Columns)};
    const CPLStringList options(CSLTokenizeString("COMPRESS=DEFLATE BLOCKSIZE=2,40,64"));
    const std::array<GUInt64, 3> start{};
    const std::array<std::size_t, 3> count{Dates, Rows, Columns};
    // Without coordinates, a netCDF file starts at the bottom.
    const int size = GDALGetDataTypeSizeBytes(type);
    std::vector<std::byte> stored(values.size() * size);
    for (std::ptrdiff_t row = 0; row < std::ptrdiff_t{Dates} * Rows; ++row)
      GDALCopyWords(&values[(row + Rows - 1 - 2 * (row % Rows)) * Columns], GDT_Float64, sizeof(double),
                    &stored[row * Columns * size], type, size, Columns);
    const GDALExtendedDataType kind = GDALExtendedDataType::Create(type);
    EXPECT_TRUE(root->CreateMDArray("ndvi", axes, kind, options.List())
                    ->Write(start.data(), count.data(), nullptr, nullptr, kind, stored.data()));
    return path;
  }

  /** Reads an area on four threads, and counts the values that are those written. */
  std::ptrdiff_t CountRight(std::unique_ptr<BlockReader> reader, const Area& area) const
  {
    std::atomic<std::ptrdiff_t> right = 0;
    BlockTasks tasks;
    tasks.consume = [&](const Area& rows, const BlockView& block, int /*worker*/)
    {
      std::ptrdiff_t count = 0;
      for (int date = 0; date < Dates; ++date)
        for (int pixel = 0; pixel < block.pixelCount; ++pixel)
          count += block.At(pixel, date) ==
                           values[(date * Rows + rows.y + pixel / rows.width) * Columns + rows.x + pixel % rows.width]
                       ? 1
                       : 0;
      right += count;
    };
    BlockScheduler(std::move(reader), request).Run(area, tasks);
    return right;
  }

  /** The compressions that this build streams. */
  static std::vector<std::string> Streamed()
  {
    std::vector<std::string> names;
    for (const auto& [name, code] :
         {std::pair("LZW", COMPRESSION_LZW), {"DEFLATE", COMPRESSION_ADOBE_DEFLATE}, {"ZSTD", COMPRESSION_ZSTD}})
      if (FindDecoder(code) != nullptr)
        names.emplace_back(name);
    return names;
  }

  ReadRequest request{{0, 1, 2, 3, 4, 5, 6}, 4, 150000, 64};
  std::vector<double> values;
};

TEST_F(Decoding, StreamsEachCompressionAndPredictor)
{
  for (const std::string& compression : Streamed())
    for (const auto& [type, predictor] : {std::pair(GDT_Int16, 1),
                                          {GDT_Byte, 2},
                                          {GDT_UInt16, 2},
                                          {GDT_Int32, 2},
                                          {GDT_Float32, 2},
                                          {GDT_Float32, 3},
                                          {GDT_Float64, 3}})
    {
      const std::string options = Concatenate("COMPRESS=", compression, " PREDICTOR=", predictor);
      SCOPED_TRACE(Concatenate(options, ' ', GDALGetDataTypeName(type)));
      const StackDescription stack = DescribeStack(WriteTiff(type, options));
      ASSERT_GT(OpenReader(stack, request)->GetTiling().rowsAtOnce, 0);
      for (const Area& area : {Area{0, 0, Columns, Rows}, Area{37, 11, 101, 60}})
        EXPECT_EQ(CountRight(OpenReader(stack, request), area), Dates * area.PixelCount());
    }
}

TEST_F(Decoding, DecodesWholeBlocksInEachOrderOfBytesAndBands)
{
  request.memory = 8 << 20;
  for (const char* layout :
       {"COMPRESS=DEFLATE", "COMPRESS=DEFLATE ENDIANNESS=BIG", "COMPRESS=LZW ENDIANNESS=BIG",
        "COMPRESS=DEFLATE INTERLEAVE=BAND ENDIANNESS=BIG", "COMPRESS=DEFLATE INTERLEAVE=BAND TILED=NO"})
    for (const auto& [type, predictor] : {std::pair(GDT_Int16, 1),
                                          {GDT_Byte, 2},
                                          {GDT_Int16, 2},
                                          {GDT_Int32, 2},
                                          {GDT_Float64, 2},
                                          {GDT_Float32, 3},
                                          {GDT_Float64, 3}})
    {
      const std::string options = Concatenate(layout, " PREDICTOR=", predictor);
      SCOPED_TRACE(Concatenate(options, ' ', GDALGetDataTypeName(type)));
      const std::string path = WriteTiff(type, options);
      // Some releases of libtiff garble big-endian reals as they write them, even to NaN. So GDAL's reading decides.
      ASSERT_EQ(OpenRaster(path)->RasterIO(GF_Read, 0, 0, Columns, Rows, values.data(), Columns, Rows, GDT_Float64,
                                           Dates, nullptr, 0, 0, 0, nullptr),
                CE_None);
      const auto numbers = std::count_if(values.begin(), values.end(), [](double value) { return !std::isnan(value); });
      EXPECT_EQ(CountRight(OpenReader(DescribeStack(path), request), {0, 0, Columns, Rows}), numbers);
    }
}

TEST_F(Decoding, RefusesADamagedStreamWhereverGdalDoes)
{
  std::mt19937 random(1);
  for (const std::string& compression : Streamed())
  {
    const std::string path = WriteTiff(GDT_Int16, "COMPRESS=" + compression);
    const StackDescription stack = DescribeStack(path);
    const auto numberOf = [&](const char* key)
    { return std::stol(OpenRaster(path)->GetRasterBand(1)->GetMetadataItem(key, "TIFF")); };
    const long offset = numberOf("BLOCK_OFFSET_0_0");
    const long size = numberOf("BLOCK_SIZE_0_0");
    const auto flip = [&](long place, int bit)
    {
      std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
      const int byte = file.seekg(offset + place).get();
      file.seekp(offset + place).put(static_cast<char>(byte ^ 1 << bit));
    };
    int refused = 0;
    for (int trial = 0; trial < 40; ++trial)
    {
      const long place = static_cast<long>(random() % (trial % 2 == 0 ? size : 20));
      SCOPED_TRACE(Concatenate(compression, " at byte ", place));
      flip(place, trial % 8);
      const GdalReading reading;
      const bool gdalReads = OpenRaster(path)->RasterIO(GF_Read, 0, 0, Columns, Rows, values.data(), Columns, Rows,
                                                        GDT_Float64, Dates, nullptr, 0, 0, 0, nullptr) == CE_None;
      // Only a checksum vouches for rows before the damage.
      const Area area{0, 0, 112, compression == "DEFLATE" ? 9 : 64};
      try
      {
        const std::ptrdiff_t right = CountRight(OpenReader(stack, request), area);
        EXPECT_TRUE(gdalReads);
        EXPECT_EQ(right, Dates * area.PixelCount());
      }
      catch (const Error& fault)
      {
        EXPECT_THAT(fault.what(), testing::HasSubstr("stack.tif"));
        ++refused;
      }
      flip(place, trial % 8);
    }
    EXPECT_GT(refused, 0);
  }
}

TEST_F(Decoding, SharesNetcdfChunksAmongThreads)
{
  for (const GDALDataType type : {GDT_Int16, GDT_Float32, GDT_Float64})
    for (const std::ptrdiff_t memory : {500000, 8 << 20})
    {
      request.memory = memory;
      const StackDescription stack = DescribeStack(WriteNetcdf(type));
#if defined(H5_HAVE_THREADSAFE) && H5_VERS_MAJOR == 1
      EXPECT_TRUE(OpenCubeFile(stack)->DecodesChunks());
#endif
      for (const Area& area : {Area{0, 0, Columns, Rows}, Area{37, 11, 101, 60}})
        EXPECT_EQ(CountRight(OpenReader(stack, request), area), Dates * area.PixelCount());
    }
}
} // namespace
} // namespace bfast::test
