#pragma once

#include "raster/Gdal.h"

// GDAL's multidimensional API, in the terms that the rest of this folder needs.

namespace bfast
{
using ArrayPointer = std::shared_ptr<GDALMDArray>;

/** An open netCDF or Zarr file. For one thread at a time. */
class ArrayFile
{
public:
  /** Throws Error. */
  ArrayFile(const std::string& file, const std::string& driver);

  GDALGroup& Root() const { return *m_Root; }

  /** By its full name. Null where there is none. */
  ArrayPointer Open(const std::string& name) const;

  /** Those of any group that could be a raster: numbers in two or more dimensions that are no coordinates. */
  std::vector<ArrayPointer> ListRasters() const;

  /** The arrays that an attribute of this one names. */
  std::vector<ArrayPointer> ListNamedBy(const GDALMDArray& array, const char* attribute) const;

private:
  GDALDatasetUniquePtr m_Dataset;
  std::shared_ptr<GDALGroup> m_Root;
};

/** As text; a floating-point number always has a decimal point. With the units, scale and offset. */
Metadata AttributesOf(const GDALMDArray& array);

/** The scale and offset among them. */
BandEncoding PackingOf(const Metadata& attributes);

/** All values of an array of at most one dimension, as stored. Throw Error. */
std::vector<double> ReadNumbers(const GDALMDArray& array);
std::vector<std::string> ReadTexts(const GDALMDArray& array);
} // namespace bfast
