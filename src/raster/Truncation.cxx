#include "raster/Truncation.h"

#include "bfast/Error.h"
#include "raster/TiffSurvey.h"
#include "raster/Vrt.h"
#include "raster/files/Archives.h"
#include "raster/files/VirtualFile.h"

#include <rawdataset.h>
#include <vrtdataset.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <limits>

namespace bfast
{
namespace
{
using Size = std::uint64_t;

void RequireLength(const std::string& file, Size length, Size needed)
{
  if (length < needed)
    Fail(ShowPath(file), " is truncated: it has ", length, " of ", needed, " bytes. Copy or export it again.");
}

Size LengthOf(const std::string& file)
{
  VSIStatBufL status;
  return VSIStatL(WithRetries(file).c_str(), &status) == 0 ? status.st_size : std::numeric_limits<Size>::max();
}

Size EndOfRawBand(GDALRasterBand& band, Size offset, int pixelBytes, int lineBytes)
{
  return offset + GDALGetDataTypeSizeBytes(band.GetRasterDataType()) +
         Size{1} * std::max(0, pixelBytes) * (band.GetXSize() - 1) +
         Size{1} * std::max(0, lineBytes) * (band.GetYSize() - 1);
}

/** Checks the bands of a VRT that lays them over a file without a header. */
void RequireWholeRawVrtBands(GDALDataset& dataset)
{
  CPLXMLTreeCloser tree(nullptr);
  const CPLXMLNode* xml = nullptr;
  for (int number = 1; number <= dataset.GetRasterCount(); ++number)
    if (auto* band = dynamic_cast<VRTRawRasterBand*>(dataset.GetRasterBand(number)))
    {
      // A band's own way to its XML differs between releases of GDAL.
      if (!tree)
        tree.reset(VRTSerializeToXML(&dataset, ""));
      xml = xml != nullptr ? xml : tree->psChild;
      while (xml != nullptr && std::atoi(CPLGetXMLValue(xml, "band", "0")) != number)
        xml = xml->psNext;
      const auto item = [&](const char* key) { return CPLAtoGIntBig(CPLGetXMLValue(xml, key, "0")); };
      const std::string file = FileOf(*band);
      RequireLength(file, LengthOf(file),
                    EndOfRawBand(*band, item("ImageOffset"), static_cast<int>(item("PixelOffset")),
                                 static_cast<int>(item("LineOffset"))));
    }
}

/** The data may lie in another file than the header, or in a file a band, so each band's own handle is asked. */
void RequireWholeRawBands(GDALDataset& dataset, const std::vector<std::string>& files)
{
  // The length of a compressed file's contents shows only on inflating it all.
  const char* compression = dataset.GetMetadataItem("file_compression", "ENVI");
  if (compression != nullptr && CPLTestBool(compression))
    return;
  for (int number = dataset.GetRasterCount(); number > 0; --number)
  {
    auto* band = dynamic_cast<RawRasterBand*>(dataset.GetRasterBand(number));
    if (band == nullptr || band->GetFPL() == nullptr || VSIFSeekL(band->GetFPL(), 0, SEEK_END) != 0)
      return;
    const Size length = VSIFTellL(band->GetFPL());
    const Size needed = EndOfRawBand(*band, band->GetImgOffset(), band->GetPixelOffset(), band->GetLineOffset());
    if (length >= needed)
      continue;
    const auto file = std::find_if(files.begin(), files.end(), [&](auto& name) { return LengthOf(name) == length; });
    RequireLength(file != files.end() ? *file : files[0], length, needed);
  }
}

/** Returns where the codestream of a JPEG 2000 file begins and ends; nothing if its boxes lead to none. */
std::optional<std::pair<Size, Size>> FindCodestream(VirtualFile& file)
{
  const Size length = file.Size();
  if (file.Bytes(0, 2) == "\xFF\x4F")
    return std::pair(0, length);
  for (Size box = 0, size = 0; box + 8 <= length; box += size)
  {
    size = BigEndian(file.Bytes(box, 4));
    const Size header = size == 1 ? 16 : 8;
    size = size == 1 ? BigEndian(file.Bytes(box + 8, 8)) : size == 0 ? length - box : size;
    if (size >= header && file.Bytes(box + 4, 4) == "jp2c")
      return std::pair(box + header, box + std::min(size, std::numeric_limits<Size>::max() - box));
    if (size < header || size > length - box)
      break;
  }
  return std::nullopt;
}

/** Whether each segment of the header and each part of a tile leads to the mark of the next, up to the last. */
bool FollowsMarks(VirtualFile& file, Size begin, Size end)
{
  constexpr Size StartOfTile = 0xFF90, EndOfCodestream = 0xFFD9;
  for (Size at = begin + 2; at + 2 <= end;)
  {
    const Size mark = BigEndian(file.Bytes(at, 2));
    if (mark == EndOfCodestream || mark >> 8 != 0xFF)
      return mark == EndOfCodestream;
    const Size length = mark == StartOfTile ? BigEndian(file.Bytes(at + 6, 4)) : 2 + BigEndian(file.Bytes(at + 2, 2));
    // The last part may leave its length open.
    if (length == 0)
      return true;
    at += length;
  }
  return false;
}

/** This reads the header of a classic netCDF file: versions 1, 2 and 5 of its format. */
class ClassicHeader
{
public:
  explicit ClassicHeader(const std::string& file) : m_In(file, std::ios::binary), m_Magic(Read(4)) {}

  /** Returns where the last variable ends; 0 for another format. */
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
    std::string number(bytes, '\xFF');
    m_In.read(number.data(), bytes);
    return BigEndian(number);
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

void RequireWholeJp2(const std::string& name)
{
  GdalFile file(name);
  const auto codestream = FindCodestream(file);
  if (!codestream)
    return;
  const auto [begin, end] = *codestream;
  // On a server, each mark would cost a request.
  const bool hasMarks = IsRemote(name) || FollowsMarks(file, begin, end);
  RequireLength(name, file.Size(), end);
  // Some writers pad the box.
  const Size tail = std::min<Size>(end - begin, 64);
  if (file.Bytes(end - tail, tail).find("\xFF\xD9") == std::string::npos)
    Fail(ShowPath(name), " is truncated: its pixels lack the mark that ends them. Copy or download it again.");
  if (!hasMarks)
    Fail(ShowPath(name), " is damaged: one of its tiles lacks the mark that begins it. Copy or download it again.");
}

void RequireWholeNetcdf(const std::string& file)
{
  RequireLength(file, LengthOf(file), ClassicHeader(file).Length());
}

void CheckStoredFile(GDALDataset& dataset, const std::vector<std::string>& files, Storage& storage)
{
  if (files.empty())
    return;
  if (storage.driver == "netCDF")
    return RequireWholeNetcdf(files[0]);
  if (storage.driver == "VRT")
    return RequireWholeRawVrtBands(dataset);
  if (storage.driver.rfind("JP2", 0) == 0)
    return RequireWholeJp2(files[0]);
  if (storage.driver != "GTiff")
    return RequireWholeRawBands(dataset, files);
  const TiffSurvey tiff = SurveyTiff(files[0], dataset);
  RequireLength(files[0], LengthOf(files[0]), tiff.length);
  storage.lacksBlocks = tiff.lacksBlocks;
  storage.hasPlainSamples = tiff.hasPlainSamples;
  storage.largestTiffBlock = tiff.largestBlock;
}
} // namespace bfast
