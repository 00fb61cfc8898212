#pragma once

#include "raster/Gdal.h"
#include "raster/Storage.h"

// These throw Error if a file is shorter than its header says. GDAL would read the missing part of an ENVI or classic
// netCDF file as zeros, and notice that of a TIFF only on reaching it.

namespace bfast
{
/** `files` are the dataset's own. Of a GeoTIFF, it also notes what its blocks allow a reader. */
void CheckStoredFile(GDALDataset& dataset, const std::vector<std::string>& files, Storage& storage);

void RequireWholeNetcdf(const std::string& file);
} // namespace bfast
