// Also built with ThreadSanitizer.

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "raster/readers/BlockScheduler.h"
#include "raster/readers/ReaderChoice.h"
#include "support/Message.h"
#include "support/RasterFolder.h"

#include <gdal_utils.h>

#include <atomic>
#include <fstream>
#include <numeric>

namespace bfast::test
{
namespace
{
constexpr int ImageWidth = 150;
constexpr int ImageHeight = 70;
constexpr int Bands = 6;

double ValueAt(int x, int y, int band)
{
  return x + ImageWidth * y + 3000 * band;
}

class Reader : public RasterFolder
{
protected:
  std::string Write(const std::string& name, const char* options, int firstBand = 0, int bandCount = Bands) const
  {
    const GDALDatasetUniquePtr image(GetGDALDriverManager()->GetDriverByName("MEM")->Create(
        "", ImageWidth, ImageHeight, bandCount, GDT_Int16, nullptr));
    std::array<double, 6> transform{0, 1, 0, 0, 0, -1};
    image->SetGeoTransform(transform.data());
    std::vector<double> values(bandCount * ImageWidth * ImageHeight);
    for (int i = 0; i < bandCount * ImageWidth * ImageHeight; ++i)
      values[i] = ValueAt(i % ImageWidth, i / ImageWidth % ImageHeight, firstBand + i / ImageWidth / ImageHeight);
    EXPECT_EQ(image->RasterIO(GF_Write, 0, 0, ImageWidth, ImageHeight, values.data(), ImageWidth, ImageHeight,
                              GDT_Float64, bandCount, nullptr, 0, 0, 0, nullptr),
              CE_None);
    std::string path = folder / name;
    GDALDriver* driver = GetGDALDriverManager()->GetDriverByName(name.back() == 'f' ? "GTiff" : "ENVI");
    GDALClose(driver->CreateCopy(path.c_str(), image.get(), 0, CPLStringList(CSLTokenizeString(options)).List(),
                                 nullptr, nullptr));
    return path;
  }

  std::string WriteVrt() const
  {
    CPLStringList sources;
    for (int band = 0; band < Bands; ++band)
      sources.AddString(Write(Concatenate(band, ".tif"), "COMPRESS=LZW BLOCKYSIZE=8", band, 1).c_str());
    std::string path = folder / "stack.vrt";
    GDALBuildVRTOptions* options =
        GDALBuildVRTOptionsNew(CPLStringList(CSLTokenizeString("-separate")).List(), nullptr);
    GDALClose(GDALBuildVRT(path.c_str(), Bands, nullptr, sources.List(), options, nullptr));
    GDALBuildVRTOptionsFree(options);
    return path;
  }

  /** Makes the first strip undecodable. Deleting the file would go unnoticed by a reader that keeps it open. */
  void Damage(const std::string& name) const
  {
    const long offset =
        std::stol(OpenRaster(folder / name)->GetRasterBand(1)->GetMetadataItem("BLOCK_OFFSET_0_0", "TIFF"));
    std::fstream(folder / name, std::ios::in | std::ios::out | std::ios::binary).seekp(offset)
        << std::string(16, '\xff');
  }

  static BlockScheduler Open(const std::string& path, std::ptrdiff_t memory)
  {
    const ReadRequest request{{0, 1, 3, 4}, 4, memory, 64};
    return {OpenReader(DescribeStack(path), request), request};
  }
};

TEST_F(Reader, DeliversEveryPixelOnceFromEveryLayout)
{
  const std::vector<std::string> paths{
      Write("a.tif", "INTERLEAVE=PIXEL"),
      Write("b.tif", "INTERLEAVE=BAND"),
      Write("c.tif", "INTERLEAVE=PIXEL COMPRESS=DEFLATE PREDICTOR=2"),
      Write("d.tif", "INTERLEAVE=PIXEL COMPRESS=ZSTD TILED=YES BLOCKXSIZE=32 BLOCKYSIZE=16"),
      Write("e.tif", "INTERLEAVE=BAND COMPRESS=LZW TILED=YES BLOCKXSIZE=32 BLOCKYSIZE=16"),
      Write("f.tif", "INTERLEAVE=PIXEL ENDIANNESS=BIG"),
      Write("g.bil", "INTERLEAVE=BIL"),
      WriteVrt()};
  for (const std::string& path : paths)
    for (const std::ptrdiff_t memory : {700, 20000, 1 << 24})
    {
      SCOPED_TRACE(Concatenate(path, " in ", memory, " bytes"));
      BlockScheduler scheduler = Open(path, memory);
      for (const Area& area : {Area{0, 0, ImageWidth, ImageHeight}, Area{37, 11, 101, 50}})
      {
        std::vector<int> rightValues(std::size_t{ImageWidth} * ImageHeight);
        BlockTasks tasks;
        tasks.consume = [&](const Area& rows, const BlockView& block, int /*worker*/)
        {
          for (int pixel = 0; pixel < block.pixelCount; ++pixel)
            for (const int band : {0, 1, 3, 4})
            {
              const int x = rows.x + pixel % rows.width;
              const int y = rows.y + pixel / rows.width;
              rightValues.at(y * ImageWidth + x) += block.At(pixel, band) == ValueAt(x, y, band) ? 1 : 100;
            }
        };
        scheduler.Run(area, tasks);
        EXPECT_EQ(std::count(rightValues.begin(), rightValues.end(), 4), area.PixelCount());
        EXPECT_EQ(std::accumulate(rightValues.begin(), rightValues.end(), 0), 4 * area.PixelCount());
      }
    }
}

TEST_F(Reader, LeavesUnusedDatesAndSkippedUnitsUnread)
{
  const std::string path = WriteVrt();
  std::atomic<std::ptrdiff_t> pixels = 0;
  BlockTasks tasks;
  tasks.consume = [&](const Area& rows, const BlockView& /*block*/, int /*worker*/) { pixels += rows.PixelCount(); };
  const auto run = [&]
  {
    pixels = 0;
    Open(path, 20000).Run({0, 0, ImageWidth, ImageHeight}, tasks);
  };
  Damage("2.tif");
  run();
  EXPECT_EQ(pixels, ImageWidth * ImageHeight);

  Damage("3.tif");
  ExpectRefusal(run, {"3.tif"});

  std::ptrdiff_t skipped = 0;
  tasks.skip = [&](const Area& unit)
  {
    skipped += unit.y < 8 ? unit.PixelCount() : 0;
    return unit.y < 8;
  };
  run();
  EXPECT_GT(pixels, 0);
  EXPECT_EQ(pixels + skipped, ImageWidth * ImageHeight);
}

TEST_F(Reader, PassesOnTheFaultOfAnyThread)
{
  BlockScheduler scheduler = Open(Write("a.tif", ""), 20000);
  BlockTasks tasks;
  tasks.consume = [](const Area& rows, const BlockView& /*block*/, int /*worker*/)
  {
    if (rows.y > 40)
      Fail("late fault");
  };
  for (int trial = 0; trial < 20; ++trial)
    ExpectRefusal([&] { scheduler.Run({0, 0, ImageWidth, ImageHeight}, tasks); }, {"late fault"});
}
} // namespace
} // namespace bfast::test
