#pragma once

#include "output/RasterLabels.h"

#include <filesystem>

namespace bfast
{
/** Parts store a result as GeoTIFFs in a folder, NAME.parts, under a VRT that appears only once all are there. */
class Parts
{
public:
  /** `identity` names the input, by key: it is stored in each part, along with the labels' settings. */
  Parts(const std::string& vrt, int width, int height, const Tiling& tiling, RasterLabels labels,
        const Metadata& identity);

  const std::vector<Area>& Areas() const { return m_Areas; }

  /** Makes the folder, and lists the parts that are still to compute. Throws Error if it holds another run's. */
  std::vector<int> Prepare() const;

  /** `results` holds the part's area, pixel after pixel. */
  void Write(int part, const float* results) const;

  void WriteVrt() const;

private:
  std::filesystem::path PathOf(int part) const;
  void RequireOwn(const std::filesystem::path& part) const;

  std::filesystem::path m_Vrt;
  std::filesystem::path m_Folder;
  Area m_Extent;
  std::vector<Area> m_Areas;
  RasterLabels m_Labels;
  RasterLabels m_PartLabels;
};

/** A part is of whole units, about a million pixels or `mostPixels` together, and fewer on a small image so that ranks
 * can share it. Its size does not depend on the number of ranks, which may change when a run is resumed. */
Tiling ChoosePartSize(int width, int height, const Tiling& unit, std::ptrdiff_t mostPixels);
} // namespace bfast
