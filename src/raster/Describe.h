#pragma once

#include "raster/Gdal.h"
#include "raster/Storage.h"

// DescribeStack chooses from these kinds of input. All throw Error. An empty `variable` asks for none.

namespace bfast
{
/** Describes bands as GDAL's raster API and OTB's reader show them, with all rasters that they are drawn from. */
StackDescription DescribeRaster(const std::string& name, int overview = -1, const std::string& variable = {});

/** Describes a netCDF or Zarr array through GDAL's multidimensional API, or returns nothing for any other name. */
std::optional<StackDescription> DescribeCube(const std::string& given, const std::string& variable);

/** Describes a cube or else a raster. Its bands may still be of several variables. */
StackDescription DescribeFile(const std::string& name, const std::string& variable);

/** Whether the name is that of a folder that is no raster itself. */
bool IsFolderOfRasters(const std::string& name);

/** Returns the bands of a folder's rasters, one after the other. */
StackDescription DescribeFolder(const std::string& name, const std::string& variable);

/** Sets what follows from a band's sources: their names, and what else they declare missing. */
void InheritFromSources(BandDescription& band);

/** Returns the description of the band that a source stands for. */
const BandDescription& BandOf(const BandSource& source);

/** Returns where a band is stored, by following its first sources to their end, or null if it has no source. */
const BandSource* StoredBandOf(const BandDescription& band);

/** Returns the stack and all rasters that those of its bands are drawn from, each once. */
std::vector<const StackDescription*> RastersOf(const StackDescription& stack, const std::vector<int>& bands);

void RequireBandLimit(const std::string& name, std::uint64_t bandCount);
} // namespace bfast
