#pragma once

#include "raster/Gdal.h"

// This is GDAL's multidimensional API, in the terms that the rest of this folder needs.

namespace bfast
{
using ArrayPointer = std::shared_ptr<GDALMDArray>;

/** This is an open netCDF or Zarr file, which only one thread may use at a time. */
class ArrayFile
{
public:
  ArrayFile(const std::string& file, const std::string& driver);

  GDALGroup& Root() const { return *m_Root; }

  /** Opens an array by its full name, or returns null where there is none. */
  ArrayPointer Open(const std::string& name) const;

  /** Lists the arrays of any group that could be a raster: numbers in two or more dimensions that are no
   * coordinates. */
  std::vector<ArrayPointer> ListRasters() const;

  /** Returns the arrays that an attribute of this one names. */
  std::vector<ArrayPointer> ListNamedBy(const GDALMDArray& array, const char* attribute) const;

private:
  GDALDatasetUniquePtr m_Dataset;
  std::shared_ptr<GDALGroup> m_Root;
};

/** Returns the attributes as text, with units, scale and offset. A floating-point number has a decimal point. */
Metadata AttributesOf(const GDALMDArray& array);

/** These read all values of an array of at most one dimension, as stored. They throw Error. */
std::vector<double> ReadNumbers(const GDALMDArray& array);
std::vector<std::string> ReadTexts(const GDALMDArray& array);
} // namespace bfast
