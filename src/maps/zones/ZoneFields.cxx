#include "maps/zones/ZoneFields.h"

#include "bfast/Error.h"
#include "text/Decoding.h"
#include "text/Sheet.h"

#include <set>

namespace bfast::maps
{
namespace
{
/** OGR gives these fields to every KML, for Google Earth's display. */
bool IsOfDisplay(const std::string& name)
{
  static const std::set<std::string> names{"timestamp", "begin",      "end",       "altitudeMode", "tessellate",
                                           "extrude",   "visibility", "drawOrder", "icon",         "snippet"};
  return names.count(name) != 0;
}

/** Returns the type in which every format of a table can keep the field. */
OGRFieldType PortableType(OGRFieldType type)
{
  const bool isKept = type == OFTInteger || type == OFTInteger64 || type == OFTReal || type == OFTDate;
  return isKept ? type : OFTString;
}

/** A GeoPackage's key and a GeoJSON's id are no fields to OGR. Unless they merely count, they may be all that names a
 * plot. Returns the name for them then, and otherwise nothing. */
std::string NameOfIdentifiers(OGRLayer& layer)
{
  const std::string column = layer.GetFIDColumn();
  std::string name = column.empty() ? "id" : column;
  if (layer.GetLayerDefn()->GetFieldIndex(name.c_str()) >= 0)
    return {};
  if (const std::string plain = PlainHeading(column);
      !plain.empty() && plain != "fid" && plain != "ogcfid" && plain != "objectid")
    return name;
  // Faults are reported when the features are read.
  const GdalReading quiet;
  std::optional<GIntBig> next;
  for (const OGRFeatureUniquePtr& feature : layer)
  {
    if (next ? feature->GetFID() != *next : feature->GetFID() > 1)
      return name;
    next = feature->GetFID() + 1;
  }
  return {};
}

VectorOutput::Value ValueOfField(const OGRFeature& feature, int field)
{
  if (!feature.IsFieldSetAndNotNull(field))
    return {};
  const OGRFieldType type = feature.GetFieldDefnRef(field)->GetType();
  if (type == OFTInteger || type == OFTInteger64)
    return std::int64_t{feature.GetFieldAsInteger64(field)};
  if (type == OFTReal)
    return feature.GetFieldAsDouble(field);
  if (const auto& date = feature.GetRawFieldRef(field)->Date; type == OFTDate)
    return Date{date.Year, date.Month, date.Day};
  // An old shapefile does not say how its text is encoded.
  const std::string text = feature.GetFieldAsString(field);
  return IsUtf8(text) ? text : ToUtf8(text);
}
} // namespace

ZoneFields::ZoneFields(const VectorFile& file, const std::vector<OGRLayer*>& layers) : m_Shown(file.Shown())
{
  if (const std::string name = file.IsKml() || file.IsTable() ? "" : NameOfIdentifiers(*layers.at(0)); !name.empty())
    m_Identifier = Add(name, OFTInteger64);
  for (OGRLayer* layer : layers)
  {
    const std::vector<std::string> earlier = Names();
    const OGRFeatureDefn& definitions = *layer->GetLayerDefn();
    auto& columns = m_Columns[layer];
    for (int field = 0; field < definitions.GetFieldCount(); ++field)
    {
      const std::string name = ToUtf8(definitions.GetFieldDefn(field)->GetNameRef());
      const OGRFieldType type = PortableType(definitions.GetFieldDefn(field)->GetType());
      const auto known = static_cast<std::size_t>(std::find(earlier.begin(), earlier.end(), name) - earlier.begin());
      if (file.IsKml() && IsOfDisplay(name))
        continue;
      columns.emplace_back(field, known < earlier.size() ? known : Add(name, type));
      if (OGRFieldType& shared = m_Fields[columns.back().second].type; shared != type)
        shared = OFTString;
    }
  }
  if (layers.size() > 1)
    m_Folder = Add("folder", OFTString);
}

std::size_t ZoneFields::Add(const std::string& name, OGRFieldType type)
{
  m_Fields.push_back({name, type});
  return m_Fields.size() - 1;
}

std::vector<std::string> ZoneFields::Names() const
{
  std::vector<std::string> names(m_Fields.size());
  std::transform(m_Fields.begin(), m_Fields.end(), names.begin(), [](const auto& field) { return field.name; });
  return names;
}

std::vector<VectorOutput::Value> ZoneFields::ValuesOf(const OGRFeature& feature, OGRLayer& layer) const
{
  std::vector<VectorOutput::Value> values(m_Fields.size());
  for (const auto& [field, column] : m_Columns.at(&layer))
    values[column] = ValueOfField(feature, field);
  if (m_Identifier)
    values[*m_Identifier] = std::int64_t{feature.GetFID()};
  if (m_Folder)
    values[*m_Folder] = layer.GetName();
  return values;
}

std::optional<std::size_t> ZoneFields::FindNames(const std::string& asked) const
{
  const std::vector<std::string> names = Names();
  if (!asked.empty())
  {
    for (std::size_t column = 0; column < names.size(); ++column)
      if (Lowercase(names[column]) == Lowercase(asked))
        return column;
    Fail(m_Shown, " has no field ", Quote(asked), names.empty() ? "" : ", only " + ListSome(names), '.');
  }
  if (const auto named = FindHeading(names, {"name", "nom", "nome", "nombre", "plotname", "farmname", "productionplace",
                                             "plotid", "farmid", "plot", "farm", "id", "code", "producername"}))
    return named;
  for (std::size_t column = 0; column < names.size(); ++column)
    if (m_Fields[column].type == OFTString && !NamesCoordinate(names[column]) && column != FindHectares())
      return column;
  return m_Identifier;
}

std::optional<std::size_t> ZoneFields::FindHectares() const
{
  return FindHeading(Names(), {"area", "areaha", "areahectares", "hectares"});
}
} // namespace bfast::maps
