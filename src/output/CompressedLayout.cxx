#include "output/CompressedLayout.h"

#include "bfast/Error.h"

#include <gdal_priv.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bfast
{
namespace
{
int CountSteps(int length, int step)
{
  return (length + step - 1) / step;
}

/** Returns a length in blocks that is also of whole units, or else one that covers a unit. */
int BlocksACell(int block, int unit)
{
  const std::int64_t common = std::lcm<std::int64_t>(block, unit);
  return common <= std::int64_t{4} * std::max(block, unit) ? static_cast<int>(common / block) : CountSteps(unit, block);
}

/** Adds the options that the user has left open. */
Tiling ChooseTiffBlock(const CPLStringList& given, int width, const Tiling& unit, std::ptrdiff_t mostPixels,
                       std::vector<std::string>& options)
{
  const auto settle = [&](const char* key, int fallback)
  {
    if (given.FetchNameValue(key) == nullptr)
      options.push_back(Concatenate(key, '=', fallback));
    return std::max(1, given.FetchNameValue(key) != nullptr ? std::atoi(given.FetchNameValue(key)) : fallback);
  };
  // Strips would have the input's tiles decoded again for each region.
  const bool needsTiles = unit.width < width && std::ptrdiff_t{width} * unit.height > mostPixels &&
                          given.FetchNameValue("TILED") == nullptr && given.FetchNameValue("BLOCKYSIZE") == nullptr;
  constexpr int StripPixels = 1024;
  if (!needsTiles && !CPLFetchBool(given.List(), "TILED", false))
    return {width, settle("BLOCKYSIZE", CountSteps(StripPixels, width))};
  if (needsTiles)
    options.emplace_back("TILED=YES");
  constexpr int GdalsTile = 256;
  const auto side = [&](int ofUnit)
  { return needsTiles && ofUnit % 16 == 0 && ofUnit < GdalsTile ? ofUnit : GdalsTile; };
  return {settle("BLOCKXSIZE", side(unit.width)), settle("BLOCKYSIZE", side(unit.height))};
}
} // namespace

std::optional<CompressedLayout> LayOutCompressed(const std::vector<std::string>& creationOptions, int width, int height,
                                                 const Tiling& unit, std::ptrdiff_t mostPixels)
{
  CPLStringList given;
  for (const std::string& option : creationOptions)
    given.AddString(option.c_str());
  CompressedLayout layout;
  Tiling block;
  if (CPLFetchBool(given.List(), "COMPRESSED", false))
    block.width = block.height = std::max(1, std::atoi(given.FetchNameValueDef("BLOCKSIZE", "64")));
  else if (!EQUAL(given.FetchNameValueDef("COMPRESS", "NONE"), "NONE"))
    block = ChooseTiffBlock(given, width, unit, mostPixels, layout.options);
  else
    return std::nullopt;

  const std::ptrdiff_t mostBlocks = std::max<std::ptrdiff_t>(1, mostPixels / block.width / block.height);
  const Tiling cell = ChooseTiling(CountSteps(width, block.width), CountSteps(height, block.height),
                                   BlocksACell(block.width, unit.width), BlocksACell(block.height, unit.height),
                                   mostBlocks, mostBlocks);
  layout.regions = CutByGrid({0, 0, width, height}, cell.width * block.width, cell.height * block.height);
  return layout;
}

CompressedLayout LayOutSparse(Occupancy occupancy, const Area& extent, std::ptrdiff_t mostPixels)
{
  // OTB closes a file when it has written the last pixel.
  occupancy.Add({extent.width - 1, extent.height - 1, 1, 1});
  return {{"TILED=YES", Concatenate("BLOCKXSIZE=", Occupancy::Side), Concatenate("BLOCKYSIZE=", Occupancy::Side),
           "INTERLEAVE=BAND", "COMPRESS=DEFLATE", "ZLEVEL=1", "SPARSE_OK=TRUE", "BIGTIFF=IF_SAFER"},
          occupancy.Runs(true, mostPixels / Occupancy::Side / Occupancy::Side)};
}

void FillBlankSquares(const Occupancy& occupancy, const std::vector<float>& pixel, GDALDataset& raster)
{
  const std::vector<Area> blankSquares = occupancy.Runs(false, 1);
  for (int band = 0; band < raster.GetRasterCount(); ++band)
  {
    if (std::isnan(pixel.at(band)))
      continue;
    GDALRasterBand& target = *raster.GetRasterBand(band + 1);
    const GDALDataType type = target.GetRasterDataType();
    std::vector<double> tile(std::size_t{Occupancy::Side} * Occupancy::Side);
    GDALCopyWords(&pixel[band], GDT_Float32, 0, tile.data(), type, GDALGetDataTypeSizeBytes(type),
                  static_cast<int>(tile.size()));
    for (const Area& square : blankSquares)
      if (target.WriteBlock(square.x / Occupancy::Side, square.y / Occupancy::Side, tile.data()) != CE_None)
        return;
  }
}
} // namespace bfast
