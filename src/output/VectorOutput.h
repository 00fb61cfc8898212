#pragma once

#include "bfast/Time.h"
#include "output/StagedFile.h"
#include "raster/Gdal.h"

#include <ogrsf_frmts.h>

#include <fstream>
#include <variant>

namespace bfast
{
/** This writes one layer, staged, in the format that the path's extension names. All calls throw Error. */
class VectorOutput
{
public:
  struct Field
  {
    std::string name;
    OGRFieldType type;
  };
  /** The first kind is an empty cell. Text may stand for a value of any type, in the form in which OGR prints it. */
  using Value = std::variant<std::monostate, std::string, double, std::int64_t, Date>;
  static std::string ToText(const Value& value);

  struct Layer
  {
    std::string name, crs;
    std::vector<Field> fields;
    /** Whether a CSV gets the geometry too, as a last column of WKT. */
    bool hasWktInCsv;
    /** A table without shapes has no CRS either, and only some formats hold one. */
    OGRwkbGeometryType shapes = wkbMultiPolygon;
  };

  /** `key` names the parameter, for messages. */
  VectorOutput(const std::string& key, const std::string& path, Layer layer);

  /** The geometry may be null. */
  void Add(const std::vector<Value>& values, OGRGeometryUniquePtr geometry);
  /** Ends the writing, and makes sure that the file is whole. It takes its place only with Commit. */
  void Close();
  void Commit();

private:
  void CreateLayer(const char* driver, const char* option);
  void AddToCsv(const std::vector<Value>& values, const OGRGeometry* geometry);
  void Require(bool succeeded, const GdalErrors& errors) const;

  std::string m_Path;
  Layer m_Description;
  StagedFile m_Staged;
  /** A CSV is written without OGR, which would neither guard against formulas nor notice a full disk. */
  std::ofstream m_Csv;
  GDALDatasetUniquePtr m_Dataset;
  OGRLayer* m_Layer = nullptr;
  bool m_IsInTransaction = false;
  GIntBig m_Count = 0;
};
} // namespace bfast
