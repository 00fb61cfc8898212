#pragma once

#include "raster/Gdal.h"
#include "text/Sheet.h"

// A table of points has a row for each place, with its longitude and latitude or its geometry as WKT or GeoJSON.

class OGRLayer;

namespace bfast
{
/** Returns the names of the fields, and then each feature under its number, for Sheet::FromRows. */
Sheet::Rows RowsOfLayer(OGRLayer& layer);

/** Reads such a table from a CSV, as a dataset in memory whose features are numbered by their rows. Throws Error. */
GDALDatasetUniquePtr ReadPointTable(const std::string& file);

/** Does the same for the sheets of a workbook, which are layers without geometry. Returns null if none has points. */
GDALDatasetUniquePtr ReadPointTables(GDALDataset& workbook, const std::string& file);
} // namespace bfast
