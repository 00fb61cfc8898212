#pragma once

#include "bfast/Stack.h"

#include <gdal_priv.h>

#include <string>
#include <vector>

namespace bfast
{
/** While it lives, GDAL's messages on this thread are kept off the console, and its first failure is kept. */
class GdalErrors
{
public:
  GdalErrors();
  GdalErrors(const GdalErrors&) = delete;
  GdalErrors& operator=(const GdalErrors&) = delete;
  ~GdalErrors();

  bool Any() const { return !m_First.empty(); }
  const std::string& First() const { return m_First; }
  /** The system's reason where a write failed for one, else GDAL's message. */
  std::string WriteReason() const;

private:
  static void CPL_STDCALL Note(CPLErr severity, CPLErrorNum number, const char* message);

  std::string m_First;
  int m_SystemError = 0;
};

/** For reading. Throws Error with GDAL's reason. */
GDALDatasetUniquePtr OpenRaster(const std::string& name, int overview = -1);

bool FileExists(const std::string& path);

/** Copies a string that GDAL allocated, and frees it. */
std::string TakeString(char* text);

/** The type that the band's numbers are handed to an engine in. Throws Error for complex ones. */
SampleType SampleTypeOf(GDALRasterBand& band);
GDALDataType GdalTypeOf(SampleType type);

/** From a list of KEY=VALUE. Keys that are there already keep their values. */
void AddItems(CSLConstList items, Metadata& metadata);

/** The names under which the rasters in a container open. */
std::vector<std::string> ListSubdatasets(GDALDataset& dataset);

std::string DriverOf(GDALDataset& dataset);
bool IsPixelInterleaved(GDALDataset& dataset);
} // namespace bfast
