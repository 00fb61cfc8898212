#include "raster/readers/PlaneFile.h"

#include "raster/readers/Readers.h"

namespace bfast
{
namespace
{
bool StoresPlanesOf(GDALDataset& dataset, int band, SampleType type)
{
  return !IsPixelInterleaved(dataset) && dataset.GetRasterBand(band)->GetRasterDataType() == GdalTypeOf(type);
}

/** Fills a plane from the blocks that `decode` writes, given each one's area. */
template <class Decoder>
void ReadBlocks(int width, int height, const Area& area, std::byte* plane, SampleType type,
                std::vector<std::byte>& scratch, const Decoder& decode)
{
  for (const Area& piece : CutByGrid(area, width, height))
  {
    const Area block{piece.x - piece.x % width, piece.y - piece.y % height, width, height};
    if (piece.width == width && piece.height == height && area.width == width)
      decode(block, plane + SizeOf(type) * width * (piece.y - area.y));
    else
    {
      scratch.resize(SizeOf(type) * block.PixelCount());
      decode(block, scratch.data());
      CopyArea(piece, block, scratch.data(), area, plane, SizeOf(type));
    }
  }
}
} // namespace

bool PlaneFile::IsPlainTiff(GDALDataset& dataset, SampleType type)
{
  return StoresPlanesOf(dataset, 1, type) && LargestPlainTiffBlock(dataset).has_value();
}

PlaneFile::PlaneFile(const std::string& name, int overview, bool plainTiff) : m_Name(name)
{
  if (plainTiff)
    m_Tiff.emplace(name);
  else
    m_Dataset = OpenRaster(name, overview);
}

void PlaneFile::Read(const std::vector<int>& bands, const Area& area, const Planes& planes,
                     std::vector<std::byte>& scratch)
{
  if (!m_Tiff)
    return ReadWithGdal(bands, area, planes, scratch);
  std::byte* plane = planes.first;
  for (const int number : bands)
  {
    ReadBlocks(m_Tiff->BlockWidth(), m_Tiff->BlockHeight(), area, plane, planes.type, scratch,
               [&](const Area& block, std::byte* target)
               { m_Tiff->Decode(block.x, block.y, number - 1, target, SizeOf(planes.type) * block.PixelCount()); });
    plane += planes.bytesApart;
  }
}

void PlaneFile::ReadWithGdal(std::vector<int> bands, const Area& area, const Planes& planes,
                             std::vector<std::byte>& scratch)
{
  const GdalErrors errors;
  const auto check = [&](CPLErr status)
  {
    if (status != CE_None || errors.Any())
      FailToRead(m_Name, errors.First());
  };
  const std::string driver = DriverOf(*m_Dataset);
  const bool byBlocks = (driver == "GTiff" || driver == "netCDF") && StoresPlanesOf(*m_Dataset, bands[0], planes.type);
  if (!byBlocks)
    return check(m_Dataset->RasterIO(GF_Read, area.x, area.y, area.width, area.height, planes.first, area.width,
                                     area.height, GdalTypeOf(planes.type), static_cast<int>(bands.size()), bands.data(),
                                     0, 0, planes.bytesApart, nullptr));

  // Past GDAL's cache: each block is needed once, and the cache's lock is shared by all threads.
  std::byte* plane = planes.first;
  for (const int number : bands)
  {
    GDALRasterBand& band = *m_Dataset->GetRasterBand(number);
    int width = 0;
    int height = 0;
    band.GetBlockSize(&width, &height);
    ReadBlocks(width, height, area, plane, planes.type, scratch,
               [&](const Area& block, std::byte* target)
               { check(band.ReadBlock(block.x / width, block.y / height, target)); });
    plane += planes.bytesApart;
  }
}
} // namespace bfast
