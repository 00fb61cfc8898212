#include "raster/Vrt.h"
#include "raster/readers/HandlePool.h"
#include "raster/readers/PlaneFile.h"
#include "raster/readers/Readers.h"

#include <set>

namespace bfast
{
namespace
{
/** Consecutive bands of the stack that lie in one file. */
struct Run
{
  std::string file;
  bool plainTiff;
  int firstPlane;
  std::vector<int> fileBands;
};

SampleType CommonType(const StackDescription& stack)
{
  const SampleType first = stack.bands[0].encoding.type;
  const auto differs = [&](const BandDescription& band) { return band.encoding.type != first; };
  return std::any_of(stack.bands.begin(), stack.bands.end(), differs) ? SampleType::Float64 : first;
}

/** Reading a VRT's sources directly spares its detour through floating point, and lets them stay open. */
bool CanStandIn(const VrtSource& source, GDALDataset& file, GDALRasterBand& band)
{
  return source.isVerbatim && file.GetRasterXSize() == band.GetXSize() && file.GetRasterYSize() == band.GetYSize() &&
         source.band >= 1 && source.band <= file.GetRasterCount() &&
         SampleTypeOf(*file.GetRasterBand(source.band)) == SampleTypeOf(band) &&
         file.GetRasterBand(source.band)->GetRasterDataType() == band.GetRasterDataType();
}

class PlaneReader final : public BlockReader
{
public:
  PlaneReader(GDALDataset& dataset, const StackDescription& stack, const ReadRequest& request)
    : m_Type(CommonType(stack)), m_Overview(stack.overview)
  {
    const auto sources = stack.overview < 0 ? ListVrtSources(dataset) : std::vector<std::vector<VrtSource>>();
    // The blocks that cost are those of the files under a VRT.
    GDALDatasetUniquePtr underlying;
    if (!sources.empty() && !sources[0].empty())
      underlying = OpenRaster(sources[0][0].file);
    GDALDataset& stored = underlying && underlying->GetRasterCount() > 0 ? *underlying : dataset;
    int blockWidth = 0;
    int blockHeight = 0;
    stored.GetRasterBand(1)->GetBlockSize(&blockWidth, &blockHeight);
    blockWidth = blockWidth >= stored.GetRasterXSize() ? stack.width : blockWidth;

    // An open file holds a block or two, and its table of blocks.
    const std::ptrdiff_t fileBytes = (64 << 10) + 2 * SizeOf(m_Type) * blockWidth * blockHeight *
                                                      (IsPixelInterleaved(stored) ? stored.GetRasterCount() : 1);
    const std::ptrdiff_t affordable = std::max<std::ptrdiff_t>(1, request.memory / 4 / fileBytes);
    m_Files = std::make_unique<Pool>(std::min<std::size_t>(OpenFileAllowance(request.threads), affordable));
    const std::vector<Run> bands = LocateBands(dataset, stack, sources, request.bands);
    std::set<std::string> files;
    for (const Run& band : bands)
      files.insert(band.file);
    ReadRequest share = request;
    share.memory -=
        std::min(request.memory / 4, fileBytes * static_cast<std::ptrdiff_t>(files.size() + request.threads));

    // Where files must be opened again for each unit, units are as large as memory allows.
    const bool reopens = !sources.empty() && request.bands.size() > 64;
    m_Tiling = TilePlanes(dataset, blockWidth, blockHeight, m_Type, reopens ? 1 << 17 : 1 << 14, share);
    if (IsPixelInterleaved(stored) && stored.GetRasterCount() > static_cast<int>(files.size()))
    {
      // Every part would decode the same blocks.
      m_Tiling = TilePlanes(dataset, blockWidth, blockHeight, m_Type, 1, share);
      m_Tiling.parts = 1;
      m_Tiling.extraBytes += fileBytes;
    }
    Distribute(bands);
  }

  Tiling GetTiling() const override { return m_Tiling; }

  void Read(const Area& area, int part, std::byte* buffer) const override
  {
    std::vector<std::byte> scratch;
    for (const Run& run : m_Parts[part])
      m_Files->With(
          run.file, [&] { return std::make_unique<PlaneFile>(run.file, m_Overview, run.plainTiff); },
          [&](PlaneFile& file) {
            file.Read(run.fileBands, area, {buffer + run.firstPlane * PlaneBytes(), m_Type, PlaneBytes()}, scratch);
          });
  }

  BlockView View(const Area& area, const std::byte* buffer) const override
  {
    return {buffer, m_Type, area.PixelCount(), 1, PlaneStride(m_Tiling, m_Type)};
  }

private:
  using Pool = HandlePool<std::unique_ptr<PlaneFile>>;

  std::ptrdiff_t PlaneBytes() const { return PlaneStride(m_Tiling, m_Type) * SizeOf(m_Type); }

  /** One run a band. */
  std::vector<Run> LocateBands(GDALDataset& dataset, const StackDescription& stack,
                               const std::vector<std::vector<VrtSource>>& sources, const std::vector<int>& planes) const
  {
    const bool stackIsPlainTiff = m_Overview < 0 && PlaneFile::IsPlainTiff(dataset, m_Type);
    std::vector<Run> bands;
    // The last source stays open, as the next band often lies in it too.
    std::string name;
    GDALDatasetUniquePtr file;
    bool plainTiff = false;
    for (const int plane : planes)
    {
      const int number = stack.bands[plane].number;
      Run& band = bands.emplace_back(Run{stack.name, stackIsPlainTiff, plane, {number}});
      if (sources.empty() || sources[number - 1].size() != 1)
        continue;
      const VrtSource& source = sources[number - 1][0];
      if (!file || source.file != name)
      {
        name = source.file;
        file = OpenRaster(name);
        plainTiff = file->GetRasterCount() > 0 && PlaneFile::IsPlainTiff(*file, m_Type);
      }
      if (CanStandIn(source, *file, *dataset.GetRasterBand(number)))
        band = {name, plainTiff, plane, {source.band}};
    }
    return bands;
  }

  void Distribute(const std::vector<Run>& bands)
  {
    m_Parts.resize(m_Tiling.parts);
    for (std::size_t i = 0; i < bands.size(); ++i)
    {
      std::vector<Run>& runs = m_Parts[i * m_Parts.size() / bands.size()];
      if (!runs.empty() && runs.back().file == bands[i].file && bands[i - 1].firstPlane + 1 == bands[i].firstPlane)
        runs.back().fileBands.push_back(bands[i].fileBands[0]);
      else
        runs.push_back(bands[i]);
    }
  }

  SampleType m_Type;
  int m_Overview;
  Tiling m_Tiling;
  std::vector<std::vector<Run>> m_Parts;
  std::unique_ptr<Pool> m_Files;
};
} // namespace

std::unique_ptr<BlockReader> OpenPlaneReader(GDALDataset& dataset, const StackDescription& stack,
                                             const ReadRequest& request)
{
  return std::make_unique<PlaneReader>(dataset, stack, request);
}
} // namespace bfast
