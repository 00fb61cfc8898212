#pragma once

#include "geo/Grid.h"

#include <ogr_geometry.h>

// Areas on the ground are measured in Lambert's cylindrical projection of WGS 84, which keeps them everywhere.

namespace bfast
{
/** This knows how large a grid's pixels are on the ground. Any number of threads may ask it. */
class PixelSizes
{
public:
  /** Throws Error if the grid lies nowhere on Earth. */
  explicit PixelSizes(const Grid& grid);

  /** Gives the hectares of `count` pixels of a row, from the column `x` on. */
  void Hectares(int x, int y, int count, double* hectares) const;
  double HectaresAt(int x, int y) const;
  /** So many neighbours in a row are within a thousandth of the size of their middle one, anywhere on the grid. */
  int EvenWidth() const { return m_EvenWidth; }
  /** Returns the width and the height of the middle pixel. */
  std::array<double, 2> Metres() const { return m_Metres; }

private:
  /** The sizes change so slowly that they are measured only at some columns and rows, and interpolated between. */
  int m_Step;
  std::vector<int> m_Columns, m_Rows;
  std::vector<double> m_Hectares;
  std::array<double, 2> m_Metres{};
  int m_EvenWidth;
};

/** A placement measures shapes of one CRS, and lays them on a grid. Only one thread may use it at a time. */
class Placement
{
public:
  /** Throws Error if there is no way from that CRS to the grid's. */
  Placement(std::string crs, Grid grid);

  /** Whether the CRS is in degrees, and the shape has numbers that are none. */
  bool ExceedsDegrees(const OGRGeometry& shape) const;
  /** Returns NaN where the polygon is not on Earth. */
  double Hectares(const OGRPolygon& polygon);
  /** Returns a polygon that is round on the ground and has just that area, or an empty one off the Earth. */
  OGRPolygon Circle(const OGRPoint& centre, double hectares);

  /** Returns the polygon's rings in pixels, the outer one first. There are none if it is far from the grid. */
  std::vector<Points> InPixels(const OGRPolygon& polygon);
  /** Returns the place in pixels, or NaN where the grid's projection has none. */
  std::array<double, 2> InPixels(double x, double y);
  bool IsOnGrid(double x, double y);

private:
  std::vector<Points> RingsOf(const OGRPolygon& polygon) const;
  bool IsNear(Points ring);
  void PressOntoFrame(std::vector<Points>& rings) const;

  std::string m_Crs;
  Grid m_Grid;
  Projections m_Projections;
  OGRCoordinateTransformation *m_ToGrid, *m_ToGround;
  /** These are the lengths of the equator in the shapes' CRS and in the grid's, or 0 for one that is projected. */
  double m_Turn, m_GridTurn;
  double m_LongestSide;
  /** This is the grid with a margin, in the projection that keeps areas. */
  OGREnvelope m_Surroundings;
};

/** Returns the grid of the raster with that name. Throws Error unless it has a transform and a CRS. */
const Grid& RequirePlace(const Grid& grid, const std::string& name);

/** Returns the length of the equator in the units of a geographic CRS, and 0 for any other. */
double FullTurnOf(const std::string& crs);

/** Throws Error for a file whose CRS is in degrees, and whose numbers are none. */
[[noreturn]] void RefuseAsNoDegrees(const std::string& shown);

/** Returns the polygon with that one ring, which it closes. */
OGRPolygon PolygonOf(const Points& ring);

/** Returns the area inside a closed ring, whose sign says which way it goes round. */
double SignedArea(const Points& ring);
} // namespace bfast
