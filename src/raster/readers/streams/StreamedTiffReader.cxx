// A pixel-interleaved tile holds all dates, so that few fit in memory. Here each passes through a buffer of some rows.

#include "raster/Tiff.h"
#include "raster/files/Archives.h"
#include "raster/readers/Readers.h"
#include "raster/readers/Unpacking.h"
#include "raster/readers/streams/Decoder.h"

#include <map>
#include <mutex>

namespace bfast
{
namespace
{
/** Smaller blocks are decoded whole, where each thread has room for one. */
constexpr std::ptrdiff_t LargeBlockBytes = 8 << 20;
/** An allowance for what a decoder keeps of its output: ZSTD's window, or LZW's strings. */
constexpr std::ptrdiff_t DecoderBytes = 4 << 20;

class StreamedTiffReader final : public BlockReader
{
public:
  StreamedTiffReader(const StackDescription& stack, const ReadRequest& request, const TiffFile& tiff,
                     OpenDecoder openDecoder, int predictor)
    : m_File(stack.name), m_OpenDecoder(openDecoder), m_Predictor(predictor), m_Type(stack.bands[0].encoding.type),
      m_BandCount(stack.storage->blockBands), m_Tiling{stack.storage->blockWidth, stack.storage->blockHeight},
      m_RowBytes(m_BandCount * SizeOf(m_Type) * m_Tiling.width), m_BlocksAcross((stack.width - 1) / m_Tiling.width + 1)
  {
    if (!m_File.IsOpen())
      FailToRead(stack.name, "it cannot be opened again");
    for (std::uint32_t block = 0; block < tiff.BlockCount(); ++block)
      m_Blocks.push_back({m_File, static_cast<off_t>(TIFFGetStrileOffset(tiff.Handle(), block)),
                          static_cast<std::ptrdiff_t>(TIFFGetStrileByteCount(tiff.Handle(), block))});
    // Enough for all threads to share, where there are fewer blocks than threads.
    const std::ptrdiff_t pixels = request.threads * std::max(ConsumedPixels, request.preferredPixels);
    const std::ptrdiff_t rows =
        std::min((pixels - 1) / m_Tiling.width + 1, request.memory / request.threads / 2 / m_RowBytes);
    m_Tiling.rowsAtOnce = static_cast<int>(std::clamp<std::ptrdiff_t>(rows, 1, m_Tiling.height));
    m_Tiling.bufferBytes = m_RowBytes * m_Tiling.rowsAtOnce;
    m_Tiling.extraBytes = m_RowBytes + std::min(DecoderBytes, m_RowBytes * m_Tiling.height);
  }

  Tiling GetTiling() const override { return m_Tiling; }
  SampleType Type() const override { return m_Type; }

  void Read(const Area& area, int /*part*/, std::byte* buffer) const override
  {
    Stream stream = Take(area);
    if (!stream.decoder || stream.nextRow > area.y)
      stream = {m_OpenDecoder(m_Blocks.at(BlockOf(area))), area.y - area.y % m_Tiling.height, {}};
    for (; stream.nextRow < area.y; ++stream.nextRow)
      stream.decoder->Read(buffer, m_RowBytes);
    for (; stream.nextRow < area.y + area.height; ++stream.nextRow)
      ReadRow(stream, buffer + (stream.nextRow - area.y) * m_RowBytes);
    CopyArea(area, {area.x - area.x % m_Tiling.width, area.y, m_Tiling.width, area.height}, buffer, area, buffer,
             m_BandCount * SizeOf(m_Type));
    const std::lock_guard lock(m_Mutex);
    m_Streams[BlockOf(area)] = std::move(stream);
  }

  void EndUnit(const Area& area) const override { Take(area).decoder->Finish(); }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    return {buffer, m_Type, area.PixelCount(), m_BandCount, 1};
  }

private:
  struct Stream
  {
    std::unique_ptr<StreamDecoder> decoder;
    int nextRow = 0;
    std::vector<std::byte> splitRow;
  };

  int BlockOf(const Area& area) const { return area.y / m_Tiling.height * m_BlocksAcross + area.x / m_Tiling.width; }

  Stream Take(const Area& area) const
  {
    const std::lock_guard lock(m_Mutex);
    auto entry = m_Streams.extract(BlockOf(area));
    return entry ? std::move(entry.mapped()) : Stream();
  }

  void ReadRow(Stream& stream, std::byte* row) const
  {
    stream.decoder->Read(row, m_RowBytes);
    UndoPredictor(m_Predictor, row, m_RowBytes, SizeOf(m_Type), m_BandCount, stream.splitRow);
  }

  StoredFile m_File;
  OpenDecoder m_OpenDecoder;
  int m_Predictor;
  SampleType m_Type;
  std::ptrdiff_t m_BandCount;
  Tiling m_Tiling;
  std::ptrdiff_t m_RowBytes;
  int m_BlocksAcross;
  std::vector<StoredBlock> m_Blocks;
  mutable std::mutex m_Mutex;
  /** Each block that is under way has a stream. */
  mutable std::map<int, Stream> m_Streams;
};
} // namespace

std::unique_ptr<BlockReader> OpenStreamedTiffReader(const StackDescription& stack, const ReadRequest& request)
{
  const Storage& storage = *stack.storage;
  // The masks of all bands would be decoded again for every few rows.
  if (storage.blockBands == 1 || !storage.largestTiffBlock || HasOwnMasks(stack) || CPL_IS_LSB == 0 ||
      IsInLocalArchive(stack.name))
    return nullptr;
  const std::ptrdiff_t blockBytes =
      SizeOf(stack.bands[0].encoding.type) * storage.blockBands * storage.blockWidth * storage.blockHeight;
  if (storage.blockHeight == 1 ||
      (blockBytes < LargeBlockBytes && (blockBytes + *storage.largestTiffBlock) * request.threads <= request.memory))
    return nullptr;
  const TiffFile tiff(stack.name);
  if (tiff.Handle() == nullptr || TIFFIsByteSwapped(tiff.Handle()) != 0)
    return nullptr;
  const int compression = tiff.ShortField(TIFFTAG_COMPRESSION);
  const OpenDecoder openDecoder = FindDecoder(compression);
  if (openDecoder == nullptr)
    return nullptr;
  const int predictor = compression == COMPRESSION_NONE ? PREDICTOR_NONE : tiff.ShortField(TIFFTAG_PREDICTOR);
  const bool isKnown = predictor == PREDICTOR_NONE || predictor == PREDICTOR_HORIZONTAL ||
                       (predictor == PREDICTOR_FLOATINGPOINT && GDALDataTypeIsFloating(storage.types[0]) != 0);
  return isKnown ? std::make_unique<StreamedTiffReader>(stack, request, tiff, openDecoder, predictor) : nullptr;
}
} // namespace bfast
