#pragma once

#include "geo/VectorFile.h"
#include "output/VectorOutput.h"

namespace bfast::maps
{
/** These are the user's own fields of a file of zones, which the table passes on. The folders of a KML may each have
 * other fields, and the table has them all. */
class ZoneFields
{
public:
  ZoneFields(const VectorFile& file, const std::vector<OGRLayer*>& layers);

  const std::vector<VectorOutput::Field>& List() const { return m_Fields; }
  std::vector<VectorOutput::Value> ValuesOf(const OGRFeature& feature, OGRLayer& layer) const;

  /** Returns the field that the user has named, or else the one that is likeliest to hold the zones' names. Throws
   * Error if there is no field of that name. */
  std::optional<std::size_t> FindNames(const std::string& asked) const;
  /** Returns the field that holds the hectares of points. */
  std::optional<std::size_t> FindHectares() const;

private:
  std::size_t Add(const std::string& name, OGRFieldType type);
  std::vector<std::string> Names() const;

  std::string m_Shown;
  std::vector<VectorOutput::Field> m_Fields;
  /** For each layer, these pair the number of each of its fields with that of one of ours. */
  std::map<const OGRLayer*, std::vector<std::pair<int, std::size_t>>> m_Columns;
  std::optional<std::size_t> m_Folder, m_Identifier;
};
} // namespace bfast::maps
