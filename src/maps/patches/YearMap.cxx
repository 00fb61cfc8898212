#include "maps/patches/YearMap.h"

#include "bfast/Error.h"
#include "core/methods/Method.h"
#include "output/RasterLabels.h"
#include "report/Figures.h"

namespace bfast::maps
{
namespace
{
constexpr std::uint16_t NoYear = 65535;

GDALColorTable ColourYears(int first, int last)
{
  GDALColorTable table;
  const auto set = [&](int value, const Colour& colour, short alpha)
  {
    const GDALColorEntry entry{colour[0], colour[1], colour[2], alpha};
    table.SetColorEntry(value, &entry);
  };
  set(0, CalmColour, 255);
  for (int year = first; year <= last; ++year)
    set(year, ColourOfTime(last > first ? 1.0 * (year - first) / (last - first) : 0.5), 255);
  set(NoYear, {}, 0);
  return table;
}
} // namespace

YearMap::YearMap(const std::string& path, const ChangeMap& map) : m_Staged(path)
{
  if (!IsTiffName(path))
    Fail("classes ", path, " must end in .tif, the map's format.");
  const DaySpan& period = map.Period().covered;
  if (period.FirstDate().year < 1)
    Fail("classes needs years from 1 on, as 0 stands for no change. Give the series a later origin.");

  const GdalErrors errors;
  const Grid& grid = map.GetGrid();
  const std::array<const char*, 4> options{"COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER", nullptr};
  m_Raster.reset(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
      m_Staged.Path().c_str(), grid.width, grid.height, 1, GDT_UInt16, const_cast<char**>(options.data())));
  Require(m_Raster != nullptr, errors);
  Metadata items = DescribeProgram();
  items[PeriodItem] = period.ToString();
  ApplyLabels({{"year"}, NoYear, items, {grid.transform, {}, {}, grid.crs}}, 0, 0, *m_Raster);
  GDALColorTable colours = ColourYears(period.FirstDate().year, period.LastDate().year);
  Require(m_Raster->GetRasterBand(1)->SetColorTable(&colours) == CE_None, errors);
}

void YearMap::Require(bool succeeded, const GdalErrors& errors) const
{
  if (!succeeded || errors.Any())
    m_Staged.FailToWrite(errors.WriteReason());
}

void YearMap::AddRow(const ChangeBlock& block, int y)
{
  std::ptrdiff_t pixel = block.area.IndexOf(0, y);
  for (std::uint16_t& value : m_Waiting.emplace_back(block.area.width))
  {
    const Finding finding = block.findings[pixel];
    if (finding == Finding::Changed && !m_DaysOfYear.Has(block.days[pixel]))
    {
      m_Year = DateOfDayNumber(block.days[pixel]).year;
      m_DaysOfYear = {DayOf({m_Year, 1, 1}), DayOf({m_Year, 12, 31})};
    }
    value = finding == Finding::Changed ? m_Year : finding >= Finding::Calm ? 0 : NoYear;
    ++pixel;
  }
}

void YearMap::Erase(const Patch& patch)
{
  for (const PixelRun& run : patch.runs)
    std::fill_n(&m_Waiting.at(run.y - m_FirstWaiting)[run.begin], run.end - run.begin, 0);
}

void YearMap::WriteRowsBefore(int y)
{
  const GdalErrors errors;
  const int width = m_Raster->GetRasterXSize();
  for (; m_FirstWaiting < y && !m_Waiting.empty(); ++m_FirstWaiting, m_Waiting.pop_front())
    Require(m_Raster->GetRasterBand(1)->RasterIO(GF_Write, 0, m_FirstWaiting, width, 1, m_Waiting.front().data(), width,
                                                 1, GDT_UInt16, 0, 0, nullptr) == CE_None,
            errors);
}

void YearMap::Close()
{
  WriteRowsBefore(INT_MAX);
  const GdalErrors errors;
  m_Raster.reset();
  Require(true, errors);
}
} // namespace bfast::maps
