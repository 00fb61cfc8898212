#include "geo/PointTable.h"

#include "bfast/Error.h"
#include "geo/Grid.h"
#include "text/NumberList.h"

#include <ogrsf_frmts.h>

#include <cmath>
#include <filesystem>

namespace bfast
{
namespace
{
struct PlaceColumns
{
  explicit PlaceColumns(const std::vector<std::string>& headings)
    : x(FindLongitudes(headings)), y(FindLatitudes(headings)),
      shape(FindHeading(headings, {"wkt", "geometry", "geom", "geo"}))
  {
  }

  bool AreThere() const { return (x && y) || shape; }

  std::optional<std::size_t> x, y, shape;
};

std::optional<std::size_t> FindFirstPoint(const Sheet::Rows& rows)
{
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (rows[i].cells.size() > 1 && PlaceColumns(rows[i].cells).AreThere())
      return i + 1;
  return std::nullopt;
}

OGRGeometry* ParseShape(const std::string& text)
{
  OGRGeometry* shape = nullptr;
  if (text.substr(0, 1) == "{")
    return OGRGeometryFactory::createFromGeoJson(text.c_str());
  OGRGeometryFactory::createFromWkt(text.c_str(), nullptr, &shape);
  return shape;
}

/** A table is in degrees of WGS 84, unless a .prj file beside it says otherwise. */
OGRSpatialReference ReferenceOfTable(const std::string& file)
{
  const std::string beside = std::filesystem::path(file).replace_extension(".prj").string();
  OGRSpatialReference reference = ReferenceOf(SRS_WKT_WGS84_LAT_LONG);
  if (FileExists(ToGdalName(beside)) && reference.importFromWkt(LoadFile(beside, "file", 1 << 20).c_str()) != 0)
    Fail(beside, " does not hold the coordinate system of ", file, " as WKT.");
  return reference;
}

void AddLayerOfSheet(const Sheet& sheet, const std::string& name, const std::string& file, GDALDataset& dataset)
{
  OGRSpatialReference reference = ReferenceOfTable(file);
  OGRLayer& layer = *dataset.CreateLayer(name.c_str(), &reference);
  const PlaceColumns places(sheet.headings);
  std::vector<std::size_t> kept;
  for (std::size_t column = 0; column < sheet.headings.size(); ++column)
    if (OGRFieldDefn field(sheet.headings[column].c_str(), OFTString); column != places.shape)
    {
      layer.CreateField(&field);
      kept.push_back(column);
    }

  const auto read = [&](const std::optional<std::size_t>& column)
  {
    return column ? ReadNumbers(sheet.Column(*column), file + ", column " + Quote(sheet.headings[*column]),
                                reference.IsGeographic() != 0 ? Thousands::Impossible : Thousands::Possible)
                  : std::vector<double>(sheet.rows.size(), NAN);
  };
  const std::vector<double> xs = read(places.x);
  const std::vector<double> ys = read(places.y);
  for (std::size_t i = 0; i < sheet.rows.size(); ++i)
  {
    const Sheet::Row& row = sheet.rows[i];
    OGRFeature feature(layer.GetLayerDefn());
    feature.SetFID(row.number);
    for (std::size_t field = 0; field < kept.size(); ++field)
      feature.SetField(static_cast<int>(field), row.cells[kept[field]].c_str());
    const GdalErrors quiet;
    feature.SetGeometryDirectly(places.shape ? ParseShape(row.cells[*places.shape]) : nullptr);
    const OGRGeometry* shape = feature.GetGeometryRef();
    if ((shape == nullptr || shape->IsEmpty() != 0) && !std::isnan(xs[i] + ys[i]))
      feature.SetGeometryDirectly(new OGRPoint(xs[i], ys[i]));
    if (layer.CreateFeature(&feature) != OGRERR_NONE)
      FailToRead(file, quiet.First());
  }
}

GDALDatasetUniquePtr MakeDatasetInMemory()
{
  return GDALDatasetUniquePtr(
      GetGDALDriverManager()->GetDriverByName("Memory")->Create("", 0, 0, 0, GDT_Unknown, nullptr));
}
} // namespace

Sheet::Rows RowsOfLayer(OGRLayer& layer)
{
  // Below a title, the headings are those of a feature. Otherwise OGR has made them the names of the fields.
  Sheet::Rows rows(1);
  const OGRFeatureDefn& fields = *layer.GetLayerDefn();
  for (int field = 0; field < fields.GetFieldCount(); ++field)
    rows[0].cells.emplace_back(fields.GetFieldDefn(field)->GetNameRef());
  for (const OGRFeatureUniquePtr& feature : layer)
  {
    rows.push_back({static_cast<int>(feature->GetFID()), {}});
    for (int field = 0; field < fields.GetFieldCount(); ++field)
      rows.back().cells.emplace_back(feature->GetFieldAsString(field));
  }
  return rows;
}

GDALDatasetUniquePtr ReadPointTable(const std::string& file)
{
  const std::optional<Sheet> sheet = Sheet::Parse(LoadFile(file, "table", SIZE_MAX), file, FindFirstPoint);
  if (!sheet)
    Fail(file, " has no columns headed longitude and latitude, nor one headed wkt.");
  GDALDatasetUniquePtr dataset = MakeDatasetInMemory();
  AddLayerOfSheet(*sheet, std::filesystem::path(file).stem().string(), file, *dataset);
  return dataset;
}

GDALDatasetUniquePtr ReadPointTables(GDALDataset& workbook, const std::string& file)
{
  GDALDatasetUniquePtr dataset = MakeDatasetInMemory();
  for (OGRLayer* layer : workbook.GetLayers())
    if (const std::optional<Sheet> sheet = Sheet::FromRows(RowsOfLayer(*layer), file, FindFirstPoint))
      AddLayerOfSheet(*sheet, layer->GetName(), file, *dataset);
  return dataset->GetLayerCount() > 0 ? std::move(dataset) : nullptr;
}
} // namespace bfast
