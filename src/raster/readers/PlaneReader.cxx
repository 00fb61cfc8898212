#include "raster/readers/HandlePool.h"
#include "raster/readers/PlaneFile.h"
#include "raster/readers/Readers.h"

#include <map>

namespace bfast
{
namespace
{
/** Bands of the stack that lie in one file. */
struct Run
{
  const StackDescription* file;
  std::vector<BandToPlane> bands;
};

/** Reading a VRT's sources directly spares its detour through floating point, and lets them stay open. */
std::vector<Run> LocateBands(const StackDescription& stack, const std::vector<int>& planes)
{
  std::vector<Run> runs;
  std::map<const StackDescription*, std::size_t> runOfFile;
  for (const int plane : planes)
  {
    const StackDescription* file = &stack;
    const BandDescription* band = &stack.bands[plane];
    while (stack.overview < 0 && band->sources.size() == 1 && band->sources[0].isVerbatim)
    {
      file = band->sources[0].stack.get();
      band = &file->bands.at(band->sources[0].band);
    }
    const auto [run, isNew] = runOfFile.emplace(file, runs.size());
    if (isNew)
      runs.push_back({file, {}});
    runs[run->second].bands.push_back({band->number, plane});
  }
  return runs;
}

/** An open file holds a block or two, and its table of blocks; the netCDF library also keeps chunks. */
std::ptrdiff_t BytesWhileOpen(const StackDescription& file)
{
  const Storage& storage = *file.storage;
  const std::ptrdiff_t size = SizeOf(file.bands[0].encoding.type);
  if (storage.cube && storage.driver == "netCDF")
    return (1 << 20) + std::min<std::ptrdiff_t>(16 << 20, size * file.width * file.height * storage.bandCount);
  return (64 << 10) + 2 * size * storage.blockWidth * storage.blockHeight * storage.blockBands;
}

class PlaneReader final : public BlockReader
{
public:
  PlaneReader(StackDescription stack, const ReadRequest& request)
    : m_Stack(std::move(stack)), m_Type(CommonTypeOf(m_Stack))
  {
    const std::vector<Run> runs = LocateBands(m_Stack, request.bands);
    const std::ptrdiff_t fileBytes = BytesWhileOpen(*runs[0].file);
    const std::ptrdiff_t affordable = std::max<std::ptrdiff_t>(1, request.memory / 4 / fileBytes);
    m_Files = std::make_unique<Pool>(std::min<std::size_t>(OpenFileAllowance(request), affordable));
    ReadRequest share = request;
    // Handles of one netCDF file share their chunks.
    const std::size_t handles = runs.size() + (runs[0].file->storage->driver == "netCDF" ? 0 : request.threads);
    share.memory -= std::min(request.memory / 4, fileBytes * static_cast<std::ptrdiff_t>(handles));
    ChooseUnits(runs, fileBytes, share);
    Distribute(runs, request.bands.size());
  }

  Tiling GetTiling() const override { return m_Tiling; }
  SampleType Type() const override { return m_Type; }

  void Read(const Area& area, int part, std::byte* buffer) const override
  {
    std::vector<std::byte> scratch;
    const Planes planes{buffer, m_Type, PlaneStride(m_Tiling, m_Type) * SizeOf(m_Type)};
    for (const Run& run : m_Parts[part])
      m_Files->With(
          run.file->name, [&] { return OpenPlaneFile(*run.file, m_Type); },
          [&](PlaneFile& file) { file.Read(run.bands, area, planes, scratch); });
  }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    return {buffer, m_Type, area.PixelCount(), 1, PlaneStride(m_Tiling, m_Type)};
  }

private:
  using Pool = HandlePool<std::unique_ptr<PlaneFile>>;

  void ChooseUnits(const std::vector<Run>& runs, std::ptrdiff_t fileBytes, ReadRequest request)
  {
    const Storage& storage = *runs[0].file->storage;
    const auto bandCount = static_cast<std::ptrdiff_t>(request.bands.size());
    // Where files must be opened again for each unit, units are as large as memory allows.
    const bool reopens = !m_Stack.bands[0].sources.empty() && bandCount > 64;
    const bool sharesBlocks = storage.blockBands > static_cast<int>(runs.size());
    const auto tile = [&](int blockHeight, std::ptrdiff_t pixels)
    { return TilePlanes(m_Stack, storage.blockWidth, blockHeight, m_Type, pixels, request); };
    if (storage.cube)
    {
      // Each chunk's dates pass through a buffer of their own.
      request.memory = request.memory * bandCount / (bandCount + storage.blockBands);
      // Counted from the top, the chunks of a file that starts at the bottom straddle units: larger ones have fewer
      // edges.
      const bool straddles = storage.cube->reversesRows && m_Stack.height % storage.blockHeight != 0;
      m_Tiling = tile(storage.blockHeight * (straddles ? 4 : 1), runs.size() > 64 ? 1 << 17 : 1 << 15);
      m_Tiling.extraBytes += SizeOf(m_Type) * storage.blockBands * m_Tiling.width * m_Tiling.height;
    }
    else
    {
      m_Tiling = tile(storage.blockHeight, sharesBlocks ? 1 : reopens ? 1 << 17 : 1 << 14);
      m_Tiling.extraBytes += sharesBlocks ? fileBytes : 0;
    }
    // Every part would decode the same blocks; and the netCDF library serves one thread at a time.
    if (sharesBlocks || (storage.cube && storage.driver == "netCDF"))
      m_Tiling.parts = 1;
  }

  void Distribute(const std::vector<Run>& runs, std::size_t bandCount)
  {
    m_Parts.resize(m_Tiling.parts);
    std::size_t done = 0;
    for (const Run& run : runs)
    {
      // Bands that share their blocks stay together.
      const std::size_t first = done;
      for (const BandToPlane& band : run.bands)
      {
        std::vector<Run>& part =
            m_Parts[(run.file->storage->blockBands > 1 ? first : done) * m_Parts.size() / bandCount];
        if (part.empty() || part.back().file != run.file)
          part.push_back({run.file, {}});
        part.back().bands.push_back(band);
        ++done;
      }
    }
  }

  StackDescription m_Stack;
  SampleType m_Type;
  Tiling m_Tiling;
  std::vector<std::vector<Run>> m_Parts;
  std::unique_ptr<Pool> m_Files;
};
} // namespace

std::unique_ptr<BlockReader> OpenPlaneReader(const StackDescription& stack, const ReadRequest& request)
{
  return std::make_unique<PlaneReader>(stack, request);
}
} // namespace bfast
