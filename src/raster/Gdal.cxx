#include "raster/Gdal.h"

#include "bfast/Error.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <mutex>

namespace bfast
{
GdalErrors::GdalErrors()
{
  errno = 0;
  CPLPushErrorHandlerEx(Note, this);
}

GdalErrors::~GdalErrors()
{
  CPLPopErrorHandler();
}

void CPL_STDCALL GdalErrors::Note(CPLErr severity, CPLErrorNum /*number*/, const char* message)
{
  const int systemError = errno;
  auto& self = *static_cast<GdalErrors*>(CPLGetErrorHandlerUserData());
  // libtiff only warns of a tag that was cut off, though it may be the no-data value.
  if (self.Any() || (severity < CE_Failure && std::strstr(message, "IO error") == nullptr))
    return;
  self.m_First = *message != '\0' ? message : "GDAL gives no reason";
  self.m_SystemError = systemError;
}

std::string GdalErrors::WriteReason() const
{
  for (const int reason : {ENOSPC, EDQUOT, EFBIG, EIO, EROFS, EACCES})
    if (m_SystemError == reason)
      return std::strerror(reason);
  return m_First;
}

GDALDatasetUniquePtr OpenRaster(const std::string& name, int overview)
{
  static std::once_flag registered;
  std::call_once(registered,
                 []
                 {
                   if (GDALGetDriverByName("GTiff") == nullptr)
                     GDALAllRegister();
                 });
  // Listing a folder of a thousand dates at each of a thousand openings would cost more than reading them.
  const CPLConfigOptionSetter noListing("GDAL_DISABLE_READDIR_ON_OPEN", "TRUE", true);
  // Each handle is one thread's alone, and this module brings its own threads.
  const CPLConfigOptionSetter unshared("VRT_SHARED_SOURCE", "0", true);
  const CPLConfigOptionSetter oneThread("GDAL_NUM_THREADS", "1", false);
  CPLStringList options;
  if (overview >= 0)
    options.SetNameValue("OVERVIEW_LEVEL", std::to_string(overview).c_str());
  const GdalErrors errors;
  GDALDatasetUniquePtr dataset(
      GDALDataset::Open(name.c_str(), GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, nullptr, options.List()));
  if (!dataset)
    Fail("Cannot open ", name, ": ", errors.First());
  if (errors.First().find("IO error") != std::string::npos)
    Fail(name, " is truncated or damaged (", errors.First(), "). Copy or export it again.");
  return dataset;
}

bool FileExists(const std::string& path)
{
  VSIStatBufL status;
  return VSIStatExL(path.c_str(), &status, VSI_STAT_EXISTS_FLAG) == 0;
}

std::string TakeString(char* text)
{
  std::string copy = text != nullptr ? text : "";
  CPLFree(text);
  return copy;
}

SampleType SampleTypeOf(GDALRasterBand& band)
{
  const GDALDataType type = band.GetRasterDataType();
  if (GDALDataTypeIsComplex(type) != 0)
    Fail(band.GetDataset() != nullptr ? band.GetDataset()->GetDescription() : "The input", " has complex pixels (",
         GDALGetDataTypeName(type), "), whose imaginary part would be lost. Convert them to amplitude first.");
  const char* pixelType = band.GetMetadataItem("PIXELTYPE", "IMAGE_STRUCTURE");
  if (type == GDT_Byte && pixelType != nullptr && EQUAL(pixelType, "SIGNEDBYTE"))
    return SampleType::Int8;
  for (const SampleType sample : {SampleType::UInt8, SampleType::UInt16, SampleType::Int16, SampleType::UInt32,
                                  SampleType::Int32, SampleType::Float32})
    if (GdalTypeOf(sample) == type)
      return sample;
  return SampleType::Float64;
}

GDALDataType GdalTypeOf(SampleType type)
{
  // In the order of the enumeration. Signed bytes are bytes with a flag.
  constexpr std::array<GDALDataType, 8> Types{GDT_Byte,   GDT_Byte,  GDT_UInt16,  GDT_Int16,
                                              GDT_UInt32, GDT_Int32, GDT_Float32, GDT_Float64};
  return Types.at(static_cast<std::size_t>(type));
}

void AddItems(CSLConstList items, Metadata& metadata)
{
  for (; items != nullptr && *items != nullptr; ++items)
    if (const std::string item = *items; item.find('=') != std::string::npos)
      metadata.emplace(item.substr(0, item.find('=')), item.substr(item.find('=') + 1));
}

std::vector<std::string> ListSubdatasets(GDALDataset& dataset)
{
  // Some drivers give these only as a whole list, not item by item.
  CSLConstList items = dataset.GetMetadata("SUBDATASETS");
  std::vector<std::string> names;
  while (const char* name = CSLFetchNameValue(items, Concatenate("SUBDATASET_", names.size() + 1, "_NAME").c_str()))
    names.emplace_back(name);
  return names;
}

std::string DriverOf(GDALDataset& dataset)
{
  return dataset.GetDriver() != nullptr ? dataset.GetDriver()->GetDescription() : "";
}

bool IsPixelInterleaved(GDALDataset& dataset)
{
  const char* interleaving = dataset.GetMetadataItem("INTERLEAVE", "IMAGE_STRUCTURE");
  return dataset.GetRasterCount() > 1 && interleaving != nullptr && EQUAL(interleaving, "PIXEL");
}
} // namespace bfast
