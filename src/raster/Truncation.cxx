#include "raster/Truncation.h"

#include "bfast/Error.h"
#include "raster/Tiff.h"

#include <algorithm>
#include <array>
#include <fstream>

namespace bfast
{
namespace
{
using Size = std::uint64_t;

Size TiffLength(const std::string& file)
{
  const TiffFile tiff(file);
  Size length = 0;
  for (std::uint32_t block = 0, count = tiff.Handle() != nullptr ? tiff.BlockCount() : 0; block < count; ++block)
    length = std::max(length, TIFFGetStrileOffset(tiff.Handle(), block) + TIFFGetStrileByteCount(tiff.Handle(), block));
  return length;
}

Size RawLength(GDALDataset& dataset, std::string& file)
{
  GDALDataset::RawBinaryLayout layout;
  if (!dataset.GetRawBinaryLayout(layout))
    return 0;
  // A compressed ENVI file is opened through a virtual name, whose size is that of its contents.
  const char* compression = dataset.GetMetadataItem("file_compression", "ENVI");
  if (compression != nullptr && CPLTestBool(compression))
    return 0;
  file = layout.osRawFilename.empty() ? file : layout.osRawFilename;
  return layout.nImageOffset + GDALGetDataTypeSizeBytes(layout.eDataType) +
         std::max<GIntBig>(0, layout.nPixelOffset) * (dataset.GetRasterXSize() - 1) +
         std::max<GIntBig>(0, layout.nLineOffset) * (dataset.GetRasterYSize() - 1) +
         std::max<GIntBig>(0, layout.nBandOffset) * (dataset.GetRasterCount() - 1);
}

/** The header of a classic netCDF file: versions 1, 2 and 5 of its format. */
class ClassicHeader
{
public:
  explicit ClassicHeader(const std::string& file) : m_In(file, std::ios::binary), m_Magic(Read(4)) {}

  /** Where the last variable ends; 0 for another format. */
  Size Length()
  {
    if (m_Magic >> 8 != 0x434446)
      return 0;
    const Size records = Count();
    std::vector<Size> dimensions;
    for (Size i = ListLength(); i > 0 && m_In; --i)
    {
      Skip(Count());
      dimensions.push_back(Count());
    }
    SkipAttributes();

    Size fixedEnd = 0;
    Size firstRecordEnd = 0;
    std::vector<Size> recordParts;
    for (Size i = ListLength(); i > 0 && m_In; --i)
    {
      Skip(Count());
      Size values = 1;
      bool perRecord = false;
      for (Size rank = Count(); rank > 0 && m_In; --rank)
      {
        const Size index = Count();
        const Size length = index < dimensions.size() ? dimensions[index] : 1;
        perRecord = perRecord || length == 0;
        values *= std::max<Size>(1, length);
      }
      SkipAttributes();
      const Size bytes = values * TypeSize();
      Count();
      Size& end = perRecord ? firstRecordEnd : fixedEnd;
      end = std::max(end, Read(Version() == 1 ? 4 : 8) + bytes);
      if (perRecord)
        recordParts.push_back(bytes);
    }
    Size recordSize = 0;
    for (const Size part : recordParts)
      recordSize += recordParts.size() == 1 ? part : Padded(part);
    const bool counted = records > 0 && static_cast<std::uint32_t>(records) != UINT32_MAX;
    return std::max(fixedEnd, counted ? firstRecordEnd + (records - 1) * recordSize : 0);
  }

private:
  static Size Padded(Size bytes) { return (bytes + 3) / 4 * 4; }
  Size Version() const { return m_Magic & 0xFF; }
  Size Count() { return Read(Version() == 5 ? 8 : 4); }
  void Skip(Size bytes) { m_In.seekg(static_cast<std::streamoff>(Padded(bytes)), std::ios::cur); }

  Size Read(int bytes)
  {
    Size value = 0;
    for (; bytes > 0; --bytes)
      value = value << 8 | (m_In.get() & 0xFF);
    return value;
  }

  Size ListLength()
  {
    Read(4);
    return Count();
  }

  Size TypeSize()
  {
    constexpr std::array<Size, 12> Sizes{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    return Sizes.at(Read(4) % Sizes.size());
  }

  void SkipAttributes()
  {
    for (Size i = ListLength(); i > 0 && m_In; --i)
    {
      Skip(Count());
      const Size size = TypeSize();
      Skip(size * Count());
    }
  }

  std::ifstream m_In;
  Size m_Magic;
};
} // namespace

void RequireWholeFile(GDALDataset& dataset, const std::string& file)
{
  std::string dataFile = file;
  const std::string driver = DriverOf(dataset);
  const Size needed = driver == "GTiff"    ? TiffLength(file)
                      : driver == "netCDF" ? ClassicHeader(file).Length()
                      : driver == "VRT"    ? 0
                                           : RawLength(dataset, dataFile);
  VSIStatBufL status;
  if (needed > 0 && VSIStatL(dataFile.c_str(), &status) == 0 && static_cast<Size>(status.st_size) < needed)
    Fail(dataFile, " is truncated: it has ", status.st_size, " of ", needed, " bytes. Copy or export it again.");
}
} // namespace bfast
