#pragma once

#include "geo/Outline.h"
#include "output/VectorOutput.h"

namespace bfast::maps
{
/** A zone is a plot that the user asks about, as it lies on a result's grid. */
struct Zone
{
  /** The place is where it stands in its file, such as "row 4". The name may be empty. */
  std::string place, name;
  /** These are the values of the file's own fields. */
  std::vector<VectorOutput::Value> values;
  /** The shape is a valid multipolygon in the file's CRS. It is null if there is none, or if it was not asked for. */
  OGRGeometryUniquePtr shape;
  /** These are its polygons as far as they reach the grid. They do not overlap. */
  std::vector<Outline> parts;
  double hectares = 0;
  bool isWithinGrid = false;
  /** This says for the table why the zone has no parts. */
  std::string remark;
};

struct Zones
{
  std::string crs;
  std::vector<VectorOutput::Field> fields;
  std::vector<Zone> list;
  std::vector<std::string> files, warnings;
};

struct ZoneRequest
{
  /** The layer and the field of the names are chosen where they are empty. */
  std::string file, layer, nameField;
  /** A point is a circle of so many hectares, unless its fields say otherwise. */
  double pointHectares = 4;
  bool keepsShapes = false;
};

/** Reads the zones in the order of their file. Those that cannot be measured are kept, and named in warnings. Throws
 * Error if that holds for all of them. */
Zones ReadZones(const ZoneRequest& request, const Grid& grid);

/** Returns one zone that is the whole grid. */
Zones WholeGridAsZone(const Grid& grid);
} // namespace bfast::maps
