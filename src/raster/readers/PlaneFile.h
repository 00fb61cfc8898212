#pragma once

#include "raster/readers/BlockReader.h"
#include "raster/readers/TiffBlocks.h"

namespace bfast
{
/** Where bands go, one after the other. */
struct Planes
{
  std::byte* first;
  SampleType type;
  std::ptrdiff_t bytesApart;
};

/** An open file that is read band by band. For one thread at a time. */
class PlaneFile
{
public:
  /** Whether libtiff alone can read the dataset, which is not an overview. It opens and decodes sooner than GDAL. */
  static bool IsPlainTiff(GDALDataset& dataset, SampleType type);

  PlaneFile(const std::string& name, int overview, bool plainTiff);

  /** Bands count from 1. `scratch` is for blocks that the area cuts. Throws Error, naming the file. */
  void Read(const std::vector<int>& bands, const Area& area, const Planes& planes, std::vector<std::byte>& scratch);

private:
  void ReadWithGdal(std::vector<int> bands, const Area& area, const Planes& planes, std::vector<std::byte>& scratch);

  /** One of the two. */
  GDALDatasetUniquePtr m_Dataset;
  std::optional<TiffBlocks> m_Tiff;
  std::string m_Name;
};
} // namespace bfast
