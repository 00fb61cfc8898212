#include "raster/TiffSurvey.h"

#include "raster/Tiff.h"

#include <algorithm>
#include <array>

namespace bfast
{
namespace
{
/** Whether GDAL shows this very image, and neither converts its colours nor unpacks or mirrors its bits. */
bool ShowsSamplesAsStored(const TiffFile& file, const std::string& name, GDALDataset& dataset)
{
  const std::uint16_t photometric = file.ShortField(TIFFTAG_PHOTOMETRIC);
  return name == dataset.GetDescription() && file.FirstError().empty() &&
         static_cast<int>(file.LongField(TIFFTAG_IMAGEWIDTH)) == dataset.GetRasterXSize() &&
         static_cast<int>(file.LongField(TIFFTAG_IMAGELENGTH)) == dataset.GetRasterYSize() &&
         (photometric == PHOTOMETRIC_MINISBLACK || photometric == PHOTOMETRIC_RGB) &&
         file.ShortField(TIFFTAG_FILLORDER) == FILLORDER_MSB2LSB &&
         file.ShortField(TIFFTAG_BITSPERSAMPLE) ==
             GDALGetDataTypeSizeBits(dataset.GetRasterBand(1)->GetRasterDataType());
}

bool DecodesLikeGdal(const TiffFile& file, GDALDataset& dataset)
{
  constexpr std::array Lossless{COMPRESSION_NONE,     COMPRESSION_LZW,  COMPRESSION_ADOBE_DEFLATE, COMPRESSION_DEFLATE,
                                COMPRESSION_PACKBITS, COMPRESSION_ZSTD, COMPRESSION_LZMA};
  const std::uint16_t compression = file.ShortField(TIFFTAG_COMPRESSION);
  GDALRasterBand& band = *dataset.GetRasterBand(1);
  int width = 0;
  int height = 0;
  band.GetBlockSize(&width, &height);
  const std::uint64_t blockBytes =
      SizeOf(SampleTypeOf(band)) * (IsPixelInterleaved(dataset) ? dataset.GetRasterCount() : 1) * width * height;
  return std::find(Lossless.begin(), Lossless.end(), compression) != Lossless.end() &&
         TIFFIsCODECConfigured(compression) != 0 && blockBytes == file.BlockBytes();
}
} // namespace

TiffSurvey SurveyTiff(const std::string& file, GDALDataset& dataset)
{
  TiffSurvey survey;
  const TiffFile tiff(file);
  if (tiff.Handle() == nullptr)
    return survey;
  std::uint64_t largest = 0;
  for (std::uint32_t block = 0, count = tiff.BlockCount(); block < count; ++block)
  {
    const std::uint64_t offset = TIFFGetStrileOffset(tiff.Handle(), block);
    const std::uint64_t bytes = TIFFGetStrileByteCount(tiff.Handle(), block);
    survey.lacksBlocks = survey.lacksBlocks || offset == 0 || bytes == 0;
    largest = std::max(largest, bytes);
    survey.length = std::max(survey.length, offset + bytes);
  }
  // What the blocks that a sparse file leaves out hold is for GDAL to say.
  survey.hasPlainSamples = !survey.lacksBlocks && ShowsSamplesAsStored(tiff, file, dataset);
  if (survey.hasPlainSamples && DecodesLikeGdal(tiff, dataset))
    survey.largestBlock = static_cast<std::ptrdiff_t>(largest);
  return survey;
}
} // namespace bfast
