#include "maps/page/Viewport.h"

#include "raster/Gdal.h"

#include <atomic>

namespace bfast::maps
{
namespace
{
std::string EncodePng(std::vector<std::uint8_t>& cells, int width, const std::vector<Colour>& palette, bool turnsOver)
{
  const GdalErrors errors;
  const int height = static_cast<int>(cells.size()) / width;
  GDALDriverManager& drivers = *GetGDALDriverManager();
  const GDALDatasetUniquePtr raster(drivers.GetDriverByName("MEM")->Create("", width, height, 1, GDT_Byte, nullptr));
  GDALColorTable table;
  for (const Colour& colour : palette)
  {
    const GDALColorEntry entry{colour[0], colour[1], colour[2], 255};
    table.SetColorEntry(table.GetColorEntryCount(), &entry);
  }
  GDALRasterBand& band = *raster->GetRasterBand(1);
  band.SetColorTable(&table);

  static std::atomic<int> count = 0;
  const std::string name = Concatenate("/vsimem/bfast-picture-", ++count, ".png");
  GDALDriver* png = drivers.GetDriverByName("PNG");
  if (png != nullptr && band.RasterIO(GF_Write, 0, 0, width, height, &cells[turnsOver ? cells.size() - width : 0],
                                      width, height, GDT_Byte, 1, turnsOver ? -width : width, nullptr) == CE_None)
    GDALClose(png->CreateCopy(name.c_str(), raster.get(), 0, nullptr, nullptr, nullptr));
  vsi_l_offset size = 0;
  const std::unique_ptr<GByte, void (*)(void*)> bytes(VSIGetMemFileBuffer(name.c_str(), &size, 1), VSIFree);
  if (!bytes || errors.Any())
    Fail("GDAL cannot make the pictures of the page as PNG. ", errors.First());
  return "data:image/png;base64," + TakeString(CPLBase64Encode(static_cast<int>(size), bytes.get()));
}

/** Returns where a stretch of that length begins, so that it is around the middle and within the grid. */
int BeginAround(double middle, int length, int gridLength)
{
  return std::clamp(static_cast<int>(std::lround(middle - length / 2.0)), 0, gridLength - length);
}
} // namespace

Viewport::Viewport(const Grid& grid, const PixelSizes& sizes, const Area& area, double side) : m_Area(area)
{
  const std::array<double, 6>& transform = grid.transform;
  m_IsTurnedOver = transform[1] * transform[5] > transform[2] * transform[4];
  const double across = area.width * sizes.Metres()[0];
  const double down = area.height * sizes.Metres()[1];
  const auto units = [&](double metres) { return std::max(1L, std::lround(side * metres / std::max(across, down))); };
  m_Frame = {"", units(across), units(down), across};
}

svg::Point Viewport::At(double column, double row) const
{
  const double down = (row - m_Area.y) / m_Area.height;
  return {(column - m_Area.x) / m_Area.width * static_cast<double>(m_Frame.width),
          (m_IsTurnedOver ? 1 - down : down) * static_cast<double>(m_Frame.height)};
}

html::View Viewport::Paint(std::vector<std::uint8_t> cells, int width, const std::vector<Colour>& palette) const
{
  html::View view = m_Frame;
  view.pngWidth = width;
  view.png = EncodePng(cells, width, palette, m_IsTurnedOver);
  return view;
}

svg::Path Viewport::Trace(const std::vector<Outline>& parts, double tolerance) const
{
  const auto sideOf = [](double place, long length) {
    return place < 0 ? -1 : place > static_cast<double>(length) ? 1 : 0;
  };
  const auto regionOf = [&](svg::Point point)
  { return 3 * sideOf(point.x, m_Frame.width) + sideOf(point.y, m_Frame.height); };
  svg::Path path;
  for (const Outline& part : parts)
    for (const auto& [x, y] : part.Rings())
    {
      // A ring that is too small for a single side still leaves its dot.
      svg::Point from = At(x.at(0), y.at(0));
      path.Dot(from);
      for (std::size_t i = 1; i < x.size(); ++i)
      {
        const svg::Point to = At(x[i], y[i]);
        const bool isLast = i + 1 == x.size();
        const int region = regionOf(to);
        const bool isUnseen =
            !isLast && region != 0 && region == regionOf(from) && region == regionOf(At(x[i + 1], y[i + 1]));
        if (isLast || !(isUnseen || std::hypot(to.x - from.x, to.y - from.y) < tolerance))
          path.LineTo(from = to);
      }
    }
  return path;
}

Area Surround(const Area& area, const Grid& grid, const PixelSizes& sizes, double margin, int leastSide)
{
  const auto [wide, high] = sizes.Metres();
  const double metres = std::max(
      {area.width * wide * (1 + 2 * margin), area.height * high * (1 + 2 * margin), leastSide * std::min(wide, high)});
  const auto width = static_cast<int>(std::clamp<double>(std::round(metres / wide), area.width, grid.width));
  const auto height = static_cast<int>(std::clamp<double>(std::round(metres / high), area.height, grid.height));
  return {BeginAround(area.x + area.width / 2.0, width, grid.width),
          BeginAround(area.y + area.height / 2.0, height, grid.height), width, height};
}
} // namespace bfast::maps
