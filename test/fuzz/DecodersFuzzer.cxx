// The entry for libFuzzer (tools/fuzz.sh): any bytes are decoded or refused as a stream, an archive and a raster.

#include "fuzz/Refusal.h"
#include "raster/Describe.h"
#include "raster/Tiff.h"
#include "raster/Truncation.h"
#include "raster/files/Archives.h"
#include "raster/files/Tar.h"
#include "raster/readers/BlockScheduler.h"
#include "raster/readers/ReaderChoice.h"
#include "raster/readers/streams/Decoder.h"

#include <gdal_alg.h>

#include <fstream>
#include <numeric>

namespace
{
using namespace bfast;
using test::AllowRefusal;

void DecodeStreams(const std::string& path, std::ptrdiff_t size)
{
  const StoredFile file(path);
  std::vector<std::byte> piece(4099);
  for (const int compression : {COMPRESSION_LZW, COMPRESSION_DEFLATE, COMPRESSION_ZSTD})
    if (const OpenDecoder open = FindDecoder(compression))
      AllowRefusal(
          [&]
          {
            const std::unique_ptr<StreamDecoder> decoder = open({file, 0, size});
            for (int count = 0; count < 64; ++count)
              decoder->Read(piece.data(), 1 + count * count);
          });
}

/** A header can claim any size, which would only test the memory. */
bool IsSmallTiff(const std::string& path)
{
  const TiffFile tiff(path);
  return tiff.Handle() != nullptr && tiff.LongField(TIFFTAG_IMAGEWIDTH) <= 128 &&
         tiff.LongField(TIFFTAG_IMAGELENGTH) <= 128 && tiff.ShortField(TIFFTAG_SAMPLESPERPIXEL) <= 16 &&
         tiff.BlockBytes() <= 1 << 20;
}

/** With little memory, blocks of all dates are streamed. GDAL's own reading goes through the check of DEFLATE. */
void ReadTiff(const std::string& path)
{
  const StackDescription stack = DescribeRaster(path);
  BlockTasks tasks;
  tasks.consume = [&](const Area& /*rows*/, const BlockView& block, int /*worker*/)
  {
    const volatile double last = block.At(block.pixelCount - 1, static_cast<int>(stack.bands.size()) - 1);
    static_cast<void>(last);
  };
  for (const std::ptrdiff_t memory : {1 << 9, 1 << 24})
  {
    ReadRequest request{std::vector<int>(stack.bands.size()), 1, memory};
    std::iota(request.bands.begin(), request.bands.end(), 0);
    AllowRefusal(
        [&] {
          BlockScheduler(OpenReader(stack, request), request).Run({0, 0, stack.width, stack.height}, tasks);
        });
  }
  const GdalReading reading;
  GDALChecksumImage(OpenRaster(path)->GetRasterBand(1), 0, 0, stack.width, stack.height);
}

void ReadArchives(const std::string& bytes)
{
  // GDAL remembers the contents of a zip by its name.
  static long count = 0;
  const std::string name = Concatenate("/vsimem/", bytes.rfind("PK", 0) == 0 ? ++count : 0, ".zip");
  std::vector<GByte> copy(bytes.begin(), bytes.end());
  VSIFCloseL(VSIFileFromMemBuffer(name.c_str(), copy.data(), copy.size(), FALSE));
  for (const std::string& member : ListTar(name).value_or(std::vector<std::string>()))
    GdalFile(Concatenate(TarPrefix, name, '/', member)).Bytes(0, 1 << 16);
  AllowRefusal([&] { RequireSoundMembers({"/vsizip/" + name + "/member"}); });
  VSIUnlink(name.c_str());
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
  const std::string bytes(data, data + size);
  const std::string path = "input.tif";
  std::ofstream(path, std::ios::binary) << bytes;
  DecodeStreams(path, static_cast<std::ptrdiff_t>(size));
  AllowRefusal([&] { RequireWholeJp2(path); });
  AllowRefusal([&] { RequireWholeNetcdf(path); });
  ReadArchives(bytes);
  if (IsSmallTiff(path))
    AllowRefusal([&] { ReadTiff(path); });
  return 0;
}
