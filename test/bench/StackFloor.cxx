// Prints the seconds that GDAL takes on all cores to decode the files, and then those to write and store the stack
// again from memory.

#include "core/engine/Parallel.h"
#include "output/StagedFile.h"
#include "output/TileWriter.h"
#include "raster/Gdal.h"

#include <chrono>
#include <iostream>
#include <thread>

namespace
{
const int Cores = static_cast<int>(std::thread::hardware_concurrency());

template <class Task>
double Time(const Task& task)
{
  const auto start = std::chrono::steady_clock::now();
  task();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/** Each core takes every so many blocks, past GDAL's cache. */
void Decode(const std::vector<std::string>& files)
{
  const auto share = [&](std::size_t task, int /*worker*/)
  {
    const bfast::GdalReading reading;
    const GDALDatasetUniquePtr file = bfast::OpenRaster(files[task / Cores]);
    GDALRasterBand& band = *file->GetRasterBand(1);
    int width = 0;
    int height = 0;
    band.GetBlockSize(&width, &height);
    std::vector<std::uint16_t> block(std::size_t{1} * width * height);
    const std::vector<bfast::Area> blocks = bfast::CutByGrid({0, 0, band.GetXSize(), band.GetYSize()}, width, height);
    for (std::size_t i = task % Cores; i < blocks.size(); i += Cores)
      reading.Require(band.ReadBlock(blocks[i].x / width, blocks[i].y / height, block.data()) == CE_None, "a band");
  };
  bfast::RunInParallel(files.size() * Cores, Cores, share);
}

double TimeWriting(const std::string& stack)
{
  const GDALDatasetUniquePtr file = bfast::OpenRaster(stack);
  const bfast::Area extent{0, 0, file->GetRasterXSize(), file->GetRasterYSize()};
  const std::vector<bfast::Area> areas = bfast::CutByGrid(extent, 256, 256);
  std::vector<std::vector<std::int16_t>> tiles;
  for (GDALRasterBand* band : file->GetBands())
    for (const auto& [x, y, width, height] : areas)
      bfast::GdalReading().Require(band->RasterIO(GF_Read, x, y, width, height,
                                                  tiles.emplace_back(width * height).data(), width, height, GDT_Int16,
                                                  0, 0, nullptr) == CE_None,
                                   stack);
  return Time(
      [&]
      {
        bfast::StagedFile copy(stack + ".copy.tif");
        bfast::TileWriter writer(copy.Path(), extent.width, extent.height, file->GetRasterCount(), INT16_MIN);
        bfast::RunInParallel(
            tiles.size(), Cores,
            [&](std::size_t i, int /*worker*/)
            { writer.Write(static_cast<int>(i / areas.size()), areas[i % areas.size()], tiles[i].data()); });
        writer.Finish();
        copy.Commit();
      });
}
} // namespace

int main(int argc, char** argv)
try
{
  if (argc < 3)
    throw std::runtime_error("usage: bfast_stack_floor STACK FILE...");
  bfast::OpenRaster(argv[2]);
  std::cout << Time([&] { Decode({argv + 2, argv + argc}); }) << ' ' << TimeWriting(argv[1]) << '\n';
  return 0;
}
catch (const std::exception& fault)
{
  std::cerr << fault.what() << '\n';
  return 1;
}
