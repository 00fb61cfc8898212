#pragma once

#include "core/engine/Parallel.h"
#include "core/plan/PlanView.h"
#include "geo/GridMask.h"
#include "geo/Ground.h"
#include "maps/sample/RowWindow.h"

namespace bfast::maps
{
/** A class map reads any raster of whole numbers as the strata of a sample. */
class ClassMap
{
public:
  /** Gets the strata of whole rows, on any thread and in any order. */
  using Visitor = std::function<void(const Area& rows, const std::int32_t* strata)>;

  /** The mask may be null, and `name` is for messages. Throws Error if the raster cannot be a map of classes. */
  ClassMap(const PlacedRaster& raster, std::string name, std::unique_ptr<GridMask> mask, int threads,
           std::ptrdiff_t memory);

  const std::string& Name() const { return m_Name; }
  const Grid& GetGrid() const { return m_Grid; }
  const PixelSizes& Sizes() const { return m_Sizes; }

  /** Reads the map once. Pixels of class 0 within `buffer` pixels of another class, also by a corner, are in the buffer
   * stratum. Throws Error at a value that is no class. */
  void VisitStrata(int buffer, const Visitor& visit, const Progress& progress);

private:
  void Read(const Area& strip, RowWindow& window);
  void ToClasses(const BlockView& pixels, int column, int row, std::int32_t* classes) const;

  std::string m_Name;
  Grid m_Grid;
  PixelSizes m_Sizes;
  Source m_Source;
  std::vector<double> m_SurplusNoData;
  bool m_HasFurtherRules;
  std::unique_ptr<GridMask> m_Mask;
  int m_Threads;
  std::vector<Area> m_Strips;
  PlacedRaster::Reader m_Read;
  std::vector<std::uint8_t> m_MaskFlags;
};
} // namespace bfast::maps
