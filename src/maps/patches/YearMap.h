#pragma once

#include "maps/ChangeMap.h"
#include "maps/patches/PatchFinder.h"
#include "output/StagedFile.h"
#include "raster/Gdal.h"

namespace bfast::maps
{
/** This writes the GeoTIFF of classes: the year of each change, 0 in other tested pixels, and no-data elsewhere. A row
 * waits until it is known which of its patches are kept. All calls throw Error. */
class YearMap
{
public:
  YearMap(const std::string& path, const ChangeMap& map);

  void AddRow(const ChangeBlock& block, int y);
  /** Turns a patch that is too small into unchanged land. Its rows must still be waiting. */
  void Erase(const Patch& patch);
  void WriteRowsBefore(int y);

  /** Ends the writing. The file takes its place only with Commit. */
  void Close();
  void Commit() { m_Staged.Commit(); }

private:
  void Require(bool succeeded, const GdalErrors& errors) const;

  StagedFile m_Staged;
  GDALDatasetUniquePtr m_Raster;
  /** Neighbours mostly changed in the same year, so the last one that was looked up is kept. */
  int m_Year = 0;
  DaySpan m_DaysOfYear;
  int m_FirstWaiting = 0;
  std::deque<std::vector<std::uint16_t>> m_Waiting;
};
} // namespace bfast::maps
