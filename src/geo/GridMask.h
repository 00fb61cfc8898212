#pragma once

#include "bfast/Error.h"
#include "geo/PlacedRaster.h"
#include "text/NumberList.h"

class OGRLayer;

namespace bfast
{
class VectorFile;

/** This is the user's mask as it falls on a grid, whether it is a raster on any grid or polygons. */
class GridMask
{
public:
  enum Flag : std::uint8_t
  {
    Hidden,
    Kept,
    /** The pixel lies outside the mask's raster, which thus says nothing of it. */
    Beyond
  };

  GridMask() = default;
  GridMask(const GridMask&) = delete;
  GridMask& operator=(const GridMask&) = delete;
  virtual ~GridMask() = default;

  virtual int BandCount() const { return 1; }
  /** A map has no dates, so it cannot take a mask with a band for each. */
  void RequireOneBand() const
  {
    if (BandCount() != 1)
      Fail("The mask has ", BandCount(), " bands; here it must have one. Pick it as in 'mask.tif?&bands=1'.");
  }
  /** Gives the flags of an area, pixel after pixel, each with all its bands. They do not depend on the area. */
  virtual void Read(const Area& area, std::uint8_t* flags) = 0;
};

/** Keeps the pixels whose centres lie in the polygons of these layers. Throws Error. */
std::unique_ptr<GridMask> MakePolygonMask(const VectorFile& file, const std::vector<OGRLayer*>& layers,
                                          const Grid& grid);

/** Gives each pixel the flag of the raster's pixel under its centre. Where `grid` is null, it is the raster's own.
 * Throws Error if the two cannot be laid over each other. */
std::unique_ptr<GridMask> MakeRasterMask(const PlacedRaster& raster, MaskValues values, const Grid* grid, int threads,
                                         std::ptrdiff_t memory);
} // namespace bfast
