#include "bfast/Error.h"
#include "core/pixel/Series.h"
#include "core/plan/Source.h"
#include "geo/GridMask.h"
#include "geo/Ground.h"
#include "raster/Gdal.h"
#include "text/Text.h"

#include <gdal_alg.h>

#include <algorithm>
#include <climits>
#include <numeric>

namespace bfast
{
namespace
{
/** This finds the pixels of a raster that lie under those of a grid. */
class NearestPixels
{
public:
  /** Both are -1 outside the raster. */
  struct Pixel
  {
    int x, y;
  };

  NearestPixels(const Grid& grid, const Grid& raster)
    : m_GridWidth(grid.width), m_Raster(raster.Extent()),
      m_Turn(raster.crs.empty() ? 0 : std::abs(FullTurnOf(raster.crs) * raster.Inverse()[1]))
  {
    constexpr double ToleranceInPixels = 0.002;
    const GdalErrors errors;
    void* exact = GDALCreateGenImgProjTransformer3(grid.crs.c_str(), grid.transform.data(), raster.crs.c_str(),
                                                   raster.transform.data());
    if (exact == nullptr)
      Fail("The mask cannot be laid on the input: ", errors.First());
    m_Transformer.reset(GDALCreateApproxTransformer(GDALGenImgProjTransform, exact, ToleranceInPixels));
    GDALApproxTransformerOwnsSubtransformer(m_Transformer.get(), TRUE);
  }

  std::vector<Pixel> Under(const Area& area) const
  {
    // GDAL interpolates along a row, so it is always given the same stretches, whatever area is asked for.
    constexpr int Stretch = 1024;
    std::vector<Pixel> pixels(area.PixelCount());
    std::vector<double> x(Stretch), y(Stretch), z(Stretch);
    std::vector<int> succeeded(Stretch);
    const GdalErrors quiet;
    for (const Area& part : CutByGrid(area, Stretch, 1))
    {
      const int first = part.x / Stretch * Stretch;
      std::iota(x.begin(), x.end(), first + 0.5);
      std::fill(y.begin(), y.end(), part.y + 0.5);
      std::fill(z.begin(), z.end(), 0);
      GDALApproxTransform(m_Transformer.get(), FALSE, std::min(Stretch, m_GridWidth - first), x.data(), y.data(),
                          z.data(), succeeded.data());
      for (int column = part.x; column < part.x + part.width; ++column)
        pixels[area.IndexOf(column, part.y)] =
            succeeded[column - first] != 0 ? PixelAt(x[column - first], y[column - first]) : Pixel{-1, -1};
    }
    return pixels;
  }

private:
  Pixel PixelAt(double x, double y) const
  {
    // A centre on the edge between two pixels takes the later one, whatever its round-off.
    constexpr double Nudge = 1e-6;
    x += Nudge;
    y += Nudge;
    if (m_Turn > 0 && !(x >= 0 && x < m_Raster.width))
      x -= m_Turn * std::floor(x / m_Turn);
    const bool isInside = x >= 0 && x < m_Raster.width && y >= 0 && y < m_Raster.height;
    return isInside ? Pixel{static_cast<int>(x), static_cast<int>(y)} : Pixel{-1, -1};
  }

  int m_GridWidth;
  Area m_Raster;
  /** So many columns of a geographic raster would go round the Earth. */
  double m_Turn;
  std::unique_ptr<void, void (*)(void*)> m_Transformer{nullptr, GDALDestroyApproxTransformer};
};

class RasterMask final : public GridMask
{
public:
  RasterMask(const PlacedRaster& raster, MaskValues values, const Grid* grid, int threads, std::ptrdiff_t memory)
    : m_Values(std::move(values)), m_Memory(memory / 4)
  {
    ReadRequest request{{}, threads, memory / 2, 1 << 16, 0.25};
    for (const BandDescription& band : raster.description.bands)
    {
      request.bands.push_back(BandCount());
      m_Bands.push_back({MakeSource(BandCount(), band.encoding, {}), SurplusNoData(band.encoding, {})});
    }
    m_Read = raster.open(request);
    if (grid != nullptr)
      m_Nearest.emplace(*grid, raster.grid);
  }

  int BandCount() const override { return static_cast<int>(m_Bands.size()); }

  void Read(const Area& area, std::uint8_t* flags) override
  {
    if (!m_Nearest)
      return ReadOwnPixels(area, flags);
    const std::ptrdiff_t most = std::max<std::ptrdiff_t>(1, m_Memory / sizeof(NearestPixels::Pixel) / area.width);
    for (const Area& rows :
         CutByGrid(area, area.x + area.width, static_cast<int>(std::min<std::ptrdiff_t>(most, 1024))))
      Gather(rows, m_Nearest->Under(rows), rows, flags + area.IndexOf(rows.x, rows.y) * BandCount());
  }

private:
  struct Band
  {
    Source source;
    std::vector<double> surplusNoData;
  };

  /** A class that the user has listed counts even where it is the no-data value, as 0 often is. */
  bool Counts(const Band& band, double stored) const
  {
    const double value = stored * band.source.scale + band.source.offset;
    if (m_Values.empty())
      return value != 0 && Accepts(band.source, stored) &&
             std::count(band.surplusNoData.begin(), band.surplusNoData.end(), stored) == 0;
    return std::any_of(m_Values.begin(), m_Values.end(),
                       [&](const auto& range) { return value >= range.first && value <= range.second; });
  }

  void ReadOwnPixels(const Area& area, std::uint8_t* flags) const
  {
    BlockTasks tasks;
    tasks.consume = [&](const Area& rows, const BlockView& block, int /*worker*/)
    {
      std::ptrdiff_t pixel = 0;
      for (int y = rows.y; y < rows.y + rows.height; ++y)
      {
        std::uint8_t* flag = flags + area.IndexOf(rows.x, y) * static_cast<std::ptrdiff_t>(m_Bands.size());
        for (const std::ptrdiff_t end = pixel + rows.width; pixel < end; ++pixel)
          for (const Band& band : m_Bands)
            *flag++ = !block.IsMasked(pixel) && Counts(band, block.At(pixel, band.source.band)) ? Kept : Hidden;
      }
    };
    m_Read(area, tasks);
  }

  /** Fills in a part of the flags of `rows`. It halves the part until the raster's pixels under it fit in memory. */
  void Gather(const Area& rows, const std::vector<NearestPixels::Pixel>& under, const Area& part, std::uint8_t* flags)
  {
    const auto visit = [&](const auto& take)
    {
      for (int y = part.y; y < part.y + part.height; ++y)
        for (std::ptrdiff_t i = rows.IndexOf(part.x, y), end = i + part.width; i < end; ++i)
          take(i, under[i]);
    };
    NearestPixels::Pixel least{INT_MAX, INT_MAX}, most{-1, -1};
    visit(
        [&](std::ptrdiff_t /*index*/, const NearestPixels::Pixel& pixel)
        {
          if (pixel.x >= 0)
            least = {std::min(least.x, pixel.x), std::min(least.y, pixel.y)};
          most = {std::max(most.x, pixel.x), std::max(most.y, pixel.y)};
        });
    const Area own = most.x < 0 ? Area() : Area{least.x, least.y, most.x - least.x + 1, most.y - least.y + 1};
    const int bands = BandCount();
    if (own.PixelCount() * bands > m_Memory && part.PixelCount() > 1)
    {
      // Rows are cut first, since most files are stored in rows or in wide tiles.
      const bool cutsRows = part.height > 1 && 16 * part.height >= part.width;
      const int width = cutsRows || part.width == 1 ? part.width : (part.width + 1) / 2;
      const int height = width == part.width ? (part.height + 1) / 2 : part.height;
      for (const Area& half : CutByGrid({0, 0, part.width, part.height}, width, height))
        Gather(rows, under, {part.x + half.x, part.y + half.y, half.width, half.height}, flags);
      return;
    }
    m_OwnFlags.resize(own.PixelCount() * bands);
    if (!IsEmpty(own))
      ReadOwnPixels(own, m_OwnFlags.data());
    visit(
        [&](std::ptrdiff_t index, const NearestPixels::Pixel& pixel)
        {
          for (int band = 0; band < bands; ++band)
            flags[index * bands + band] =
                pixel.x < 0 ? +Beyond : m_OwnFlags[own.IndexOf(pixel.x, pixel.y) * bands + band];
        });
  }

  MaskValues m_Values;
  std::ptrdiff_t m_Memory;
  std::vector<Band> m_Bands;
  PlacedRaster::Reader m_Read;
  std::optional<NearestPixels> m_Nearest;
  std::vector<std::uint8_t> m_OwnFlags;
};
} // namespace

std::unique_ptr<GridMask> MakeRasterMask(const PlacedRaster& raster, MaskValues values, const Grid* grid, int threads,
                                         std::ptrdiff_t memory)
{
  return std::make_unique<RasterMask>(raster, std::move(values), grid, threads, memory);
}
} // namespace bfast
