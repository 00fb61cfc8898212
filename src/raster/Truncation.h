#pragma once

#include "raster/Gdal.h"
#include "raster/Storage.h"

// These throw Error if a file is shorter than its header says. GDAL would read the missing part of an ENVI or classic
// netCDF file as zeros, and notice that of a TIFF only on reaching it.

namespace bfast
{
/** `files` are the dataset's own. Of a GeoTIFF, it also notes what its blocks allow a reader. */
void CheckStoredFile(GDALDataset& dataset, const std::vector<std::string>& files, Storage& storage);

/** A download that has stopped may leave zeros up to the full length, and those decode without a fault. */
void RequireWholeJp2(const std::string& name);

void RequireWholeNetcdf(const std::string& file);
} // namespace bfast
