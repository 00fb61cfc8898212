#include "raster/readers/HandlePool.h"
#include "raster/readers/PlaneFile.h"
#include "raster/readers/Readers.h"

#include <map>

namespace bfast
{
namespace
{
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
  // Other formats are asked for consecutive planes at once.
  for (Run& run : runs)
    if (run.file->storage->cube)
      std::stable_sort(run.bands.begin(), run.bands.end(), [](auto& a, auto& b) { return a.band < b.band; });
  return runs;
}

/** Whether a band of a run lies in other blocks than the one before it. */
bool StartsGroup(const Run& run, std::size_t index)
{
  const int depth = run.file->storage->blockBands;
  return index == 0 || depth == 1 || (run.bands[index].band - 1) / depth != (run.bands[index - 1].band - 1) / depth;
}

std::ptrdiff_t CountGroups(const std::vector<Run>& runs)
{
  std::ptrdiff_t count = 0;
  for (const Run& run : runs)
    for (std::size_t i = 0; i < run.bands.size(); ++i)
      count += StartsGroup(run, i) ? 1 : 0;
  return count;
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

/** This reader takes any stack, one plane a band, from the files in which the bands lie. */
class PlaneReader final : public BlockReader
{
public:
  PlaneReader(StackDescription stack, const ReadRequest& request)
    : m_Stack(std::move(stack)), m_Type(CommonTypeOf(m_Stack)), m_Scratch(request.threads)
  {
    const std::vector<Run> runs = LocateBands(m_Stack, request.bands);
    const std::ptrdiff_t fileBytes = BytesWhileOpen(*runs[0].file);
    // The handles of a single file were all open at once, and new ones would leave their buffers in each thread's heap.
    const std::ptrdiff_t affordable =
        std::max<std::ptrdiff_t>(runs.size() == 1 ? request.threads : 1, request.memory / 4 / fileBytes);
    m_Files = std::make_unique<Pool>(std::min<std::size_t>(OpenFileAllowance(request), affordable));
    ReadRequest share = request;
    // Handles of one netCDF file share their chunks.
    const std::size_t handles = runs.size() + (runs[0].file->storage->driver == "netCDF" ? 0 : request.threads);
    share.memory -= std::min(request.memory / 4, fileBytes * static_cast<std::ptrdiff_t>(handles));
    if (runs[0].file->storage->cube)
      ChooseCubeUnits(runs, share);
    else
      ChooseUnits(runs, fileBytes, share);
    Distribute(runs);
  }

  Tiling GetTiling() const override { return m_Tiling; }
  SampleType Type() const override { return m_Type; }

  void Read(const Area& area, int part, std::byte* buffer) const override
  {
    const Planes planes{buffer, m_Type, PlaneStride(m_Tiling, m_Type) * SizeOf(m_Type)};
    const auto read = [&](Scratch& scratch)
    {
      for (const Run& run : m_Parts[part])
        WithFile(run, [&](PlaneFile& file) { file.Read(run.bands, area, planes, scratch); });
    };
    m_Scratch.With(
        "", [] { return std::make_unique<Scratch>(); }, read);
  }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    return {buffer, m_Type, area.PixelCount(), 1, PlaneStride(m_Tiling, m_Type)};
  }

private:
  using Scratch = std::vector<std::byte>;
  using Pool = HandlePool<std::unique_ptr<PlaneFile>>;

  template <class Use>
  void WithFile(const Run& run, const Use& use) const
  {
    m_Files->With(
        run.file->name, [&] { return OpenPlaneFile(*run.file, m_Type); }, use);
  }

  void ChooseUnits(const std::vector<Run>& runs, std::ptrdiff_t fileBytes, const ReadRequest& request)
  {
    const Storage& storage = *runs[0].file->storage;
    const auto bandCount = static_cast<std::ptrdiff_t>(request.bands.size());
    // Where files must be opened again for each unit, units are as large as memory allows.
    const bool reopens = !m_Stack.bands[0].sources.empty() && bandCount > 64;
    const bool sharesBlocks = storage.blockBands > static_cast<int>(runs.size());
    const std::ptrdiff_t pixels = sharesBlocks ? 1 : reopens ? 1 << 17 : 1 << 14;
    m_Tiling = TilePlanes(m_Stack, storage.blockWidth, storage.blockHeight, m_Type, pixels, request);
    m_Tiling.extraBytes += sharesBlocks ? fileBytes : 0;
    // Every part would decode the same blocks.
    m_Tiling.parts = sharesBlocks ? 1 : m_Tiling.parts;
  }

  /** Threads share a unit by its chunks along the time, as far as there is memory for each to decode one. */
  void ChooseCubeUnits(const std::vector<Run>& runs, ReadRequest request)
  {
    const Storage& storage = *runs[0].file->storage;
    bool decodesChunks = false;
    if (storage.driver == "netCDF")
      WithFile(runs[0], [&](const PlaneFile& file) { decodesChunks = file.DecodesChunks(); });
    const std::ptrdiff_t scratchBytes =
        2 * SizeOf(m_Type) * storage.blockBands * storage.blockWidth * storage.blockHeight;
    // The netCDF library serves one thread at a time.
    const std::ptrdiff_t most =
        storage.driver == "netCDF" && !decodesChunks ? 1 : std::min<std::ptrdiff_t>(request.threads, CountGroups(runs));
    const std::ptrdiff_t readers = std::clamp<std::ptrdiff_t>(request.memory / 2 / scratchBytes, 1, most);

    // Through GDAL, each chunk's dates pass through a buffer as wide as the unit.
    const std::ptrdiff_t slabBands = decodesChunks ? 0 : readers * storage.blockBands;
    const std::ptrdiff_t chunkBytes = decodesChunks ? readers * scratchBytes : 0;
    const auto bandCount = static_cast<std::ptrdiff_t>(request.bands.size());
    request.memory = std::max(request.memory / 2, request.memory - chunkBytes) * bandCount / (bandCount + slabBands);
    // Counted from the top, the chunks of a file that starts at the bottom straddle units: larger ones have fewer
    // edges.
    const bool straddles = storage.cube->reversesRows && m_Stack.height % storage.blockHeight != 0;
    m_Tiling = TilePlanes(m_Stack, storage.blockWidth, storage.blockHeight * (straddles ? 4 : 1), m_Type,
                          runs.size() > 64 ? 1 << 17 : 1 << 15, request);
    m_Tiling.extraBytes += chunkBytes + SizeOf(m_Type) * slabBands * m_Tiling.width * m_Tiling.height;
    m_Tiling.parts = static_cast<int>(
        std::min<std::ptrdiff_t>(m_Tiling.parts, readers < request.threads ? readers : CountGroups(runs)));
  }

  /** Bands that share their blocks stay together. */
  void Distribute(const std::vector<Run>& runs)
  {
    m_Parts.resize(m_Tiling.parts);
    const std::ptrdiff_t groups = CountGroups(runs);
    std::ptrdiff_t group = -1;
    for (const Run& run : runs)
      for (std::size_t i = 0; i < run.bands.size(); ++i)
      {
        group += StartsGroup(run, i) ? 1 : 0;
        std::vector<Run>& part = m_Parts[group * m_Tiling.parts / groups];
        if (part.empty() || part.back().file != run.file)
          part.push_back({run.file, {}});
        part.back().bands.push_back(run.bands[i]);
      }
  }

  StackDescription m_Stack;
  SampleType m_Type;
  Tiling m_Tiling;
  std::vector<std::vector<Run>> m_Parts;
  std::unique_ptr<Pool> m_Files;
  /** These are kept, as new ones would be cleared first. */
  mutable HandlePool<std::unique_ptr<Scratch>> m_Scratch;
};
} // namespace

std::unique_ptr<BlockReader> OpenPlaneReader(const StackDescription& stack, const ReadRequest& request)
{
  return std::make_unique<PlaneReader>(stack, request);
}
} // namespace bfast
