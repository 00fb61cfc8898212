#include "maps/sample/ClassMap.h"

#include "core/AlsoForAvx2.h"
#include "core/methods/Method.h"
#include "core/pixel/Series.h"
#include "core/plan/Source.h"
#include "raster/Storage.h"
#include "text/Text.h"

namespace bfast::maps
{
namespace
{
constexpr double LargestClass = 2e9;

const BandEncoding& EncodingOfClasses(const StackDescription& raster, const std::string& name)
{
  // A map that was computed from a result may still have its metadata.
  if (raster.bands.size() != 1 && IsResult(raster.metadata))
    Fail(name, " is a map of breaks, not of classes. Make one from it with BFASTPatches -classes.");
  if (raster.bands.size() != 1)
    Fail(name, " has ", raster.bands.size(), " bands, but a map of classes has one. Pick it as in 'map.tif?&bands=1'.");
  const BandEncoding& encoding = raster.bands[0].encoding;
  if (encoding.scale != 1 || encoding.offset != 0)
    Fail(name, " declares a scale or an offset, so it holds measurements and not classes.");
  return encoding;
}

/** NaN and the no-data value become NoStratum. Returns false if any other value is no class. The loop has no branches,
 * so that it is vectorised. */
template <class Sample>
BFAST_ALSO_FOR_AVX2 bool ConvertSamples(const BlockView& pixels, double noData, std::int32_t* classes)
{
  // Where the type cannot hold the no-data value, 0 takes its place and stays 0.
  const bool fits = noData >= std::numeric_limits<Sample>::lowest() && noData <= std::numeric_limits<Sample>::max() &&
                    static_cast<Sample>(noData) == noData;
  const Sample blank = fits ? static_cast<Sample>(noData) : 0;
  const std::int32_t blankClass = fits ? NoStratum : 0;
  const auto* samples = static_cast<const Sample*>(pixels.samples);
  const std::ptrdiff_t count = pixels.pixelCount;
  const std::ptrdiff_t stride = pixels.pixelStride;
  std::int32_t misfits = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i)
  {
    const Sample value = samples[i * stride];
    if constexpr (sizeof value <= 2)
      classes[i] = value == blank ? blankClass : +value;
    else
    {
      using Real = std::conditional_t<std::is_same_v<Sample, float>, float, double>;
      const Real real = value == blank ? 0 : value;
      const auto whole = static_cast<std::int32_t>(std::abs(real) <= Real{LargestClass} ? real : 0);
      const std::int32_t known = value == blank ? blankClass : whole;
      classes[i] = std::isnan(real) ? NoStratum : known;
      misfits |= std::abs(real - static_cast<Real>(whole)) > 0 ? 1 : 0;
    }
  }
  return misfits == 0;
}
} // namespace

ClassMap::ClassMap(const PlacedRaster& raster, std::string name, std::unique_ptr<GridMask> mask, int threads,
                   std::ptrdiff_t memory)
  : m_Name(std::move(name)), m_Grid(RequirePlace(raster.grid, m_Name)), m_Sizes(m_Grid),
    m_Source(MakeSource(0, EncodingOfClasses(raster.description, m_Name), {})),
    m_SurplusNoData(SurplusNoData(raster.description.bands[0].encoding, {})), m_Mask(std::move(mask)),
    m_Threads(threads), m_Read(raster.open({{0}, threads, memory / 2, 1 << 16}))
{
  const BandEncoding& encoding = raster.description.bands[0].encoding;
  m_HasFurtherRules = encoding.validMin || encoding.validMax || !encoding.furtherNoData.empty();
  if (m_Mask)
    m_Mask->RequireOneBand();
  // An image that comes through a pipeline holds a strip of its own too.
  const auto& storage = raster.description.storage;
  const std::ptrdiff_t bytesAPixel = sizeof(std::int32_t) + 2 + (storage ? 0 : sizeof(double));
  m_Strips = CutIntoStrips(m_Grid.Extent(), m_Grid, storage ? storage->blockHeight : 1, memory / 2 / bytesAPixel);
}

/** Takes a piece of one row, which begins at that column and row. */
void ClassMap::ToClasses(const BlockView& pixels, int column, int row, std::int32_t* classes) const
{
  const bool areAllClasses = VisitSampleType(
      pixels.type, [&](auto zero) { return ConvertSamples<decltype(zero)>(pixels, m_Source.noData, classes); });
  if (pixels.mask != nullptr)
    std::transform(pixels.mask, pixels.mask + pixels.pixelCount, classes, classes,
                   [](std::uint8_t flag, std::int32_t value) { return flag != 0 ? value : NoStratum; });
  // Few maps have a valid range or further no-data values, so those are not in the fast loop.
  if (areAllClasses && !m_HasFurtherRules)
    return;
  for (std::ptrdiff_t i = 0; i < pixels.pixelCount; ++i)
  {
    const double value = pixels.At(i, 0);
    if (!Accepts(m_Source, value) || std::count(m_SurplusNoData.begin(), m_SurplusNoData.end(), value) > 0)
      classes[i] = NoStratum;
    else if (classes[i] != NoStratum && classes[i] != value)
      Fail(m_Name, " has the value ", FormatNumber(value), " at column ", column + i, ", row ", row,
           ", but classes are whole numbers of up to nine digits. If it stands for no data, declare that with "
           "gdal_edit.py -a_nodata.");
  }
}

void ClassMap::Read(const Area& strip, RowWindow& window)
{
  if (m_Mask)
  {
    m_MaskFlags.resize(strip.PixelCount());
    m_Mask->Read(strip, m_MaskFlags.data());
  }
  BlockTasks tasks;
  tasks.consume = [&](const Area& rows, const BlockView& pixels, int /*worker*/)
  {
    for (int y = rows.y; y < rows.y + rows.height; ++y)
    {
      std::int32_t* first = window.Strata(rows.x, y);
      ToClasses(pixels.Slice(rows.IndexOf(rows.x, y), rows.width), rows.x, y, first);
      if (m_Mask)
        std::transform(first, first + rows.width, &m_MaskFlags[strip.IndexOf(rows.x, y)], first,
                       [](std::int32_t value, std::uint8_t flag)
                       { return flag == GridMask::Kept ? value : NoStratum; });
      window.NoteWritten(rows.x, y, rows.width);
    }
  };
  m_Read(strip, tasks);
}

void ClassMap::VisitStrata(int buffer, const Visitor& visit, const Progress& progress)
{
  constexpr int PixelsATask = 1 << 16;
  const int width = m_Grid.width;
  RowWindow window(width, buffer);
  int done = 0;
  for (const Area& strip : m_Strips)
  {
    window.Advance(std::max(0, done - buffer), strip);
    Read(strip, window);
    // The last rows of a strip wait for the next, which may put them in the buffer.
    const int end = strip.y + strip.height;
    const int ready = end == m_Grid.height ? end : end - buffer;
    if (ready <= done)
      continue;
    const std::vector<Area> parts = CutByGrid({0, done, width, ready - done}, width, std::max(1, PixelsATask / width));
    RunInParallel(parts.size(), m_Threads,
                  [&](std::size_t part, int /*worker*/)
                  {
                    window.MarkBuffer(parts[part]);
                    visit(parts[part], window.Strata(0, parts[part].y));
                  });
    done = ready;
    progress(1.0 * done / m_Grid.height);
  }
}
} // namespace bfast::maps
