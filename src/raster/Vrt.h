#pragma once

#include "raster/Gdal.h"

#include <cpl_hash_set.h>

#include <vector>

namespace bfast
{
/** A source is a band of another raster that a VRT band is drawn from, under the name that GDAL opens. */
struct VrtSource
{
  std::string name;
  int band = 1;
  /** Whether no arithmetic is done on its numbers, and whether they also keep their places, given the same size. */
  bool keepsValues = false;
  bool isVerbatim = false;
};

struct VrtSources
{
  std::vector<std::vector<VrtSource>> byBand;
  /** Rasters that it reads besides, as for a mask band. */
  std::vector<std::string> others;
};

/** Returns none for any other raster. Throws Error where a source is gone. */
VrtSources ListVrtSources(GDALDataset& dataset);

/** Lists any raster's files, without the rasters that a VRT is drawn from. */
std::vector<std::string> ListOwnFiles(GDALDataset& dataset);

/** Returns the file that a VRT's source or raw band names; empty where that is no file that exists. */
template <class Part>
std::string FileOf(Part& part)
{
  char** files = nullptr;
  int count = 0;
  int room = 0;
  CPLHashSet* seen = CPLHashSetNew(CPLHashSetHashStr, CPLHashSetEqualStr, nullptr);
  part.GetFileList(&files, &count, &room, seen);
  CPLHashSetDestroy(seen);
  const CPLStringList listed(files);
  return count > 0 ? WithoutRetries(listed[0]) : "";
}

bool IsWarpedVrt(GDALDataset& dataset);

[[noreturn]] void FailForLostSource(const std::string& vrt, const std::string& reason);

/** Warns of what a VRT leaves out of its sources, or throws Error where that makes the values wrong for sure.
 * `types` are those of its bands. */
void CheckVrtLosses(StackDescription& vrt, const std::vector<GDALDataType>& types);
} // namespace bfast
