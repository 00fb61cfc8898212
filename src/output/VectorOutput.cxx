#include "output/VectorOutput.h"

#include "bfast/Error.h"
#include "text/Sheet.h"

#include <algorithm>
#include <cstring>
#include <iomanip>

namespace bfast
{
namespace
{
struct VectorFormat
{
  const char *extension, *driver, *option;
  bool holdsTables = false;
};

// Readers of GeoJSON expect degrees, and FlatGeobuf's index would change the order of the features.
constexpr std::array<VectorFormat, 12> VectorFormats{{{".gpkg", "GPKG", nullptr, true},
                                                      {".csv", nullptr, nullptr, true},
                                                      {".geojson", "GeoJSON", "RFC7946=YES"},
                                                      {".json", "GeoJSON", "RFC7946=YES"},
                                                      {".shp", "ESRI Shapefile", "ENCODING=UTF-8"},
                                                      {".shp.zip", "ESRI Shapefile", "ENCODING=UTF-8"},
                                                      {".kml", "LIBKML", nullptr},
                                                      {".kmz", "LIBKML", nullptr},
                                                      {".fgb", "FlatGeobuf", "SPATIAL_INDEX=NO"},
                                                      {".gml", "GML", nullptr},
                                                      {".sqlite", "SQLite", "LAUNDER=NO"},
                                                      {".xlsx", "XLSX", nullptr, true}}};

const VectorFormat& FormatOf(const std::string& key, const std::string& path, bool isTable)
{
  std::vector<std::string> extensions;
  const std::string name = Lowercase(path);
  for (const VectorFormat& format : VectorFormats)
  {
    if (isTable && !format.holdsTables)
      continue;
    extensions.emplace_back(format.extension);
    if (name != format.extension && EndsWith(name, format.extension))
      return format;
  }
  Fail(key, ' ', path, " must end in one of ", Join(extensions, ", "), ", which chooses its format.");
}

/** The whole file is replaced, so a database that holds more than an earlier output is refused. */
void ProtectDatabase(const std::string& key, const std::string& path)
{
  if (ExtensionOf(path) != ".gpkg" && ExtensionOf(path) != ".sqlite")
    return;
  std::error_code missing;
  if (std::filesystem::file_size(path + "-wal", missing) > 0 && !missing)
    Fail(key, ' ', path, " is being edited in another program. Close it there, or write to another path.");
  const GdalReading quiet;
  const GDALDatasetUniquePtr earlier(GDALDataset::Open(path.c_str(), GDAL_OF_VECTOR | GDAL_OF_RASTER));
  if (!earlier)
    return;
  const int styles = earlier->GetLayerByName("layer_styles") != nullptr ? 1 : 0;
  if (earlier->GetLayerCount() - styles > 1 || earlier->GetRasterCount() > 0 || !ListSubdatasets(*earlier).empty())
    Fail(key, ' ', path, " holds other layers, which would be lost. Write to another path.");
}
} // namespace

std::string VectorOutput::ToText(const Value& value)
{
  if (const auto* number = std::get_if<double>(&value))
    return Concatenate(std::setprecision(15), *number);
  if (const auto* whole = std::get_if<std::int64_t>(&value))
    return std::to_string(*whole);
  if (const auto* date = std::get_if<Date>(&value))
    return date->ToString();
  const auto* text = std::get_if<std::string>(&value);
  return text != nullptr ? *text : "";
}

VectorOutput::VectorOutput(const std::string& key, const std::string& path, Layer layer)
  : m_Path(path), m_Description(std::move(layer)), m_Staged(path)
{
  const VectorFormat& format = FormatOf(key, path, m_Description.shapes == wkbNone);
  ProtectDatabase(key, path);
  if (format.driver != nullptr)
  {
    CreateLayer(format.driver, format.option);
    return;
  }
  std::vector<std::string> headings;
  for (const Field& field : m_Description.fields)
    headings.push_back(ToCsvCell(field.name));
  m_Csv.open(m_Staged.Path(), std::ios::binary);
  // Without a byte-order mark, Excel would read the names in another encoding.
  m_Csv << "\uFEFF" << Join(headings, ",") << (m_Description.hasWktInCsv ? ",WKT\n" : "\n");
}

void VectorOutput::Require(bool succeeded, const GdalErrors& errors) const
{
  if (!succeeded || errors.Any())
    m_Staged.FailToWrite(errors.Any() ? errors.WriteReason() : "the file is incomplete");
}

void VectorOutput::CreateLayer(const char* driver, const char* option)
{
  const GdalErrors errors;
  GDALDriver* maker = GetGDALDriverManager()->GetDriverByName(driver);
  if (maker == nullptr)
    Fail("Cannot write ", m_Path, ", as this GDAL lacks the driver ", driver, ". Choose another format.");
  m_Dataset.reset(maker->Create(m_Staged.Path().c_str(), 0, 0, 0, GDT_Unknown, nullptr));
  Require(m_Dataset != nullptr, errors);

  CPLStringList options;
  if (option != nullptr)
    options.AddString(option);
  // A GeoPackage's own columns give way to the user's fields of those names.
  for (const Field& field : m_Description.fields)
    if (const std::string name = Lowercase(field.name); EQUAL(driver, "GPKG") && (name == "fid" || name == "geom"))
      options.AddString(name == "fid" ? "FID=bfast_fid" : "GEOMETRY_NAME=bfast_geom");
  // Some drivers keep a reference to it, and so it is not on the stack.
  const std::unique_ptr<OGRSpatialReference, void (*)(OGRSpatialReference*)> reference(
      new OGRSpatialReference(m_Description.crs.c_str()), [](OGRSpatialReference* held) { held->Release(); });
  reference->SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  m_Layer =
      m_Dataset->CreateLayer(m_Description.name.c_str(), m_Description.shapes == wkbNone ? nullptr : reference.get(),
                             m_Description.shapes, options.List());
  Require(m_Layer != nullptr, errors);
  for (const Field& field : m_Description.fields)
  {
    // KML has no type for a date, and its driver would drop the field.
    OGRFieldDefn definition(field.name.c_str(),
                            EQUAL(driver, "LIBKML") && field.type == OFTDate ? OFTString : field.type);
    Require(m_Layer->CreateField(&definition) == OGRERR_NONE, errors);
  }
  m_IsInTransaction = m_Dataset->TestCapability(ODsCTransactions) != 0 && m_Dataset->StartTransaction() == OGRERR_NONE;
}

void VectorOutput::AddToCsv(const std::vector<Value>& values, const OGRGeometry* geometry)
{
  std::vector<std::string> cells;
  cells.reserve(values.size() + 1);
  for (const Value& value : values)
    cells.push_back(std::holds_alternative<std::string>(value) ? ToCsvCell(ToText(value)) : ToText(value));
  if (m_Description.hasWktInCsv)
    cells.push_back(geometry != nullptr ? ToCsvCell(geometry->exportToWkt()) : "");
  if (!(m_Csv << Join(cells, ",") << '\n'))
    m_Staged.FailToWrite(std::strerror(errno));
}

void VectorOutput::Add(const std::vector<Value>& values, OGRGeometryUniquePtr geometry)
{
  if (m_Layer == nullptr)
    return AddToCsv(values, geometry.get());
  const GdalErrors errors;
  OGRFeature feature(m_Layer->GetLayerDefn());
  // Fields go by their number, since a shapefile shortens their names.
  for (int field = 0; field < static_cast<int>(values.size()); ++field)
  {
    const Value& value = values[field];
    if (std::holds_alternative<std::monostate>(value))
      feature.SetFieldNull(field);
    else if (const auto* number = std::get_if<double>(&value))
      feature.SetField(field, *number);
    else
      feature.SetField(field, ToText(value).c_str());
  }
  // FlatGeobuf would drop a feature that has no geometry at all.
  if (feature.GetGeomFieldCount() > 0)
    feature.SetGeometryDirectly(geometry ? geometry.release() : new OGRMultiPolygon);
  Require(m_Layer->CreateFeature(&feature) == OGRERR_NONE, errors);
  ++m_Count;
}

void VectorOutput::Close()
{
  if (m_Layer == nullptr)
  {
    m_Csv.close();
    if (!m_Csv)
      m_Staged.FailToWrite(std::strerror(errno));
    return;
  }
  const GdalErrors errors;
  Require(!m_IsInTransaction || m_Dataset->CommitTransaction() == OGRERR_NONE, errors);
  m_Dataset.reset();
  Require(true, errors);
  // The drivers of several text formats say nothing of a full disk, so the features are counted again.
  const GDALDatasetUniquePtr written(GDALDataset::Open(m_Staged.Path().c_str(), GDAL_OF_VECTOR));
  Require(m_Count == 0 ||
              (written && written->GetLayerCount() > 0 && written->GetLayer(0)->GetFeatureCount() == m_Count),
          errors);
}

void VectorOutput::Commit()
{
  m_Staged.Commit();
  // The spatial index of an earlier shapefile would hide features of the new one.
  std::error_code ignored;
  if (ExtensionOf(m_Path) == ".shp")
    for (const char* extension : {".qix", ".sbn", ".sbx"})
      std::filesystem::remove(FollowLinks(m_Path).replace_extension(extension), ignored);
}
} // namespace bfast
