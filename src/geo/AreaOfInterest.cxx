#include "geo/AreaOfInterest.h"

#include "bfast/Error.h"
#include "raster/Gdal.h"
#include "text/Text.h"

#include <gdal_alg.h>
#include <ogrsf_frmts.h>

#include <algorithm>
#include <utility>

namespace bfast
{
namespace
{
OGRLayer& ChooseLayer(GDALDataset& dataset, const std::string& file)
{
  std::vector<OGRLayer*> layers;
  std::vector<std::string> names;
  for (OGRLayer* layer : dataset.GetLayers())
    if (const OGRwkbGeometryType type = wkbFlatten(layer->GetGeomType());
        type != wkbNone && type != wkbPoint && type != wkbMultiPoint && OGR_GT_IsCurve(type) == 0 &&
        OGR_GT_IsSubClassOf(type, wkbMultiCurve) == 0)
    {
      layers.push_back(layer);
      names.emplace_back(Quote(layer->GetName()));
    }
  if (layers.empty())
    Fail("aoi ", file, " holds no polygons.");
  if (layers.size() > 1)
    Fail("aoi ", file, " has several layers: ", ListSome(names), ". Export the one that is meant.");
  return *layers[0];
}
} // namespace

template <class Visit>
void AreaMask::VisitRuns(const Area& area, int y, const Visit& visit) const
{
  const std::vector<Run>& runs = m_Rows.at(y);
  auto run = std::partition_point(runs.begin(), runs.end(), [&](const Run& some) { return some.second <= area.x; });
  for (; run != runs.end() && run->first < area.x + area.width; ++run)
    visit(std::max(0, run->first - area.x), std::min(area.width, run->second - area.x));
}

std::int64_t AreaMask::Count(const Area& area) const
{
  std::int64_t count = 0;
  for (int y = area.y; y < area.y + area.height; ++y)
    VisitRuns(area, y, [&](int first, int end) { count += end - first; });
  return count;
}

void AreaMask::Apply(const Area& area, std::int16_t* values, std::int16_t noData) const
{
  for (int y = area.y; y < area.y + area.height; ++y, values += area.width)
  {
    int done = 0;
    VisitRuns(area, y,
              [&](int first, int end) { std::fill(values + std::exchange(done, end), values + first, noData); });
    std::fill(values + done, values + area.width, noData);
  }
}

AreaOfInterest::AreaOfInterest(const std::string& file, Projections& projections) : m_Projections(projections)
{
  const GdalReading reading;
  const GDALDatasetUniquePtr dataset(
      GDALDataset::Open(WithRetries(ToGdalName(file)).c_str(), GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR));
  if (!dataset)
    Fail("Cannot open aoi ", file, " as a vector file: ", reading.First());
  const CPLStringList files(dataset->GetFileList());
  m_Files.assign(files.List(), files.List() + files.size());
  OGRLayer& layer = ChooseLayer(*dataset, file);
  const OGRSpatialReference* reference = layer.GetSpatialRef();
  char* text = nullptr;
  const std::array<const char*, 2> options{"FORMAT=WKT2", nullptr};
  if (reference == nullptr || STARTS_WITH_CI(reference->GetName(), "Undefined") ||
      reference->exportToWkt(&text, options.data()) != OGRERR_NONE)
    Fail("aoi ", file, " has no coordinate system.");
  m_Crs = TakeString(text);
  for (const OGRFeatureUniquePtr& feature : layer)
    if (const OGRGeometry* geometry = feature->GetGeometryRef())
      AddPolygons(*std::unique_ptr<OGRGeometry>(geometry->getLinearGeometry()), file);
  reading.Require(true, file);
  if (m_Polygons.IsEmpty() != 0)
    Fail("aoi ", file, " holds no polygons.");

  // A long side is curved in another CRS.
  OGREnvelope box;
  m_Polygons.getEnvelope(&box);
  m_Polygons.segmentize(std::hypot(box.MaxX - box.MinX, box.MaxY - box.MinY) / 256);
}

void AreaOfInterest::AddPolygons(const OGRGeometry& geometry, const std::string& file)
{
  const OGRwkbGeometryType type = wkbFlatten(geometry.getGeometryType());
  if (geometry.IsEmpty() != 0)
    return;
  if (type == wkbPolygon)
    m_Polygons.addGeometry(&geometry);
  else if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection) != 0)
    for (const OGRGeometry* member : *geometry.toGeometryCollection())
      AddPolygons(*member, file);
  else
    Fail("aoi ", file, " holds a ", OGRGeometryTypeToName(type), ", which has no area. Give polygons only.");
}

const OGRMultiPolygon& AreaOfInterest::In(const std::string& crs)
{
  const auto [entry, isNew] = m_ByCrs.try_emplace(m_Projections.Canonical(crs), m_Polygons);
  const GdalErrors quiet;
  if (OGRCoordinateTransformation* way = m_Projections.Between(m_Crs, crs);
      isNew && way != nullptr && entry->second.transform(way) != OGRERR_NONE)
    entry->second.empty();
  return entry->second;
}

bool AreaOfInterest::Meets(const Grid& grid)
{
  // Drawn in a little, as to share an edge is not to meet.
  constexpr double Inset = 0.01;
  OGRLinearRing ring;
  for (const auto& [right, below] :
       {std::pair(false, false), {true, false}, {true, true}, {false, true}, {false, false}})
    ring.addPoint(grid.transform[0] + grid.transform[1] * (right ? grid.width - Inset : Inset),
                  grid.transform[3] + grid.transform[5] * (below ? grid.height - Inset : Inset));
  OGRPolygon outline;
  outline.addRing(&ring);
  const OGRMultiPolygon& polygons = In(grid.crs);
  const GdalErrors errors;
  // Where a faulty polygon leaves it open, the mask decides.
  return std::any_of(polygons.begin(), polygons.end(),
                     [&](const OGRPolygon* polygon) { return polygon->Intersects(&outline) != 0 || errors.Any(); });
}

AreaMask AreaOfInterest::Rasterise(const Grid& grid)
{
  // They are burnt one by one, or their overlaps would be holes.
  std::vector<OGRGeometryH> polygons;
  for (const OGRPolygon* polygon : In(grid.crs))
    polygons.push_back(OGRGeometry::ToHandle(const_cast<OGRPolygon*>(polygon)));
  const std::vector<double> ones(polygons.size(), 1);
  std::vector<std::vector<AreaMask::Run>> rows(grid.height);
  std::vector<std::uint8_t> row(grid.width);
  constexpr int StripBytes = 8 << 20;
  const GdalReading reading;
  for (const Area& strip : CutByGrid(grid.Extent(), grid.width, std::max(1, StripBytes / grid.width)))
  {
    const GDALDatasetUniquePtr canvas(
        GetGDALDriverManager()->GetDriverByName("MEM")->Create("", strip.width, strip.height, 1, GDT_Byte, nullptr));
    std::array<double, 6> transform = grid.transform;
    transform[0] += strip.y * transform[2];
    transform[3] += strip.y * transform[5];
    int band = 1;
    reading.Require(canvas && canvas->SetGeoTransform(transform.data()) == CE_None &&
                        GDALRasterizeGeometries(canvas.get(), 1, &band, static_cast<int>(polygons.size()),
                                                polygons.data(), nullptr, nullptr, ones.data(), nullptr, nullptr,
                                                nullptr) == CE_None,
                    "aoi");
    for (int y = 0; y < strip.height; ++y)
    {
      reading.Require(canvas->GetRasterBand(1)->ReadBlock(0, y, row.data()) == CE_None, "aoi");
      for (auto end = row.begin(), first = end; (first = std::find(end, row.end(), 1)) != row.end();)
      {
        end = std::find(first, row.end(), 0);
        rows[strip.y + y].emplace_back(first - row.begin(), end - row.begin());
      }
    }
  }
  return AreaMask(std::move(rows));
}
} // namespace bfast
