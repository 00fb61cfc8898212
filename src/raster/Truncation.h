#pragma once

#include "raster/Gdal.h"

namespace bfast
{
/** Throws Error if the file is shorter than its header says. GDAL would read the missing part of an ENVI or classic
 * netCDF file as zeros, and notice that of a TIFF only on reaching it. */
void RequireWholeFile(GDALDataset& dataset, const std::string& file);
} // namespace bfast
