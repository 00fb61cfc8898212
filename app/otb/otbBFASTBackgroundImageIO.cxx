#include "otb/otbBFASTBackgroundImageIO.h"

#include "bfast/Error.h"
#include "output/StagedFile.h"

#include <utility>

namespace otb::Wrapper
{
void BFASTBackgroundImageIO::SetIORegion(itk::ImageIORegion region)
{
  if (m_Pending.valid())
    Check(m_Pending.get());
  GDALImageIO::SetIORegion(region);
}

void BFASTBackgroundImageIO::Write(const void* buffer)
{
  const itk::ImageIORegion& region = GetIORegion();
  const auto reachesEnd = [&](unsigned axis)
  { return region.GetIndex(axis) + region.GetSize(axis) >= GetDimensions(axis); };
  if (omitsPlace && !m_Started)
    OmitPlace();
  // The first region sets the CRS, for which a new thread would search PROJ's database all over again.
  if (!std::exchange(m_Started, true) || (reachesEnd(0) && reachesEnd(1)))
  {
    Check(WriteNow(buffer));
    return bfast::StartWriteBack(GetFileName());
  }

  const auto* bytes = static_cast<const char*>(buffer);
  m_Copy.assign(bytes, bytes + region.GetNumberOfPixels() * GetNumberOfComponents() * GetComponentSize());
  m_Pending = std::async(std::launch::async | std::launch::deferred,
                         [this]
                         {
                           std::string reason = WriteNow(m_Copy.data());
                           bfast::StartWriteBack(GetFileName());
                           return reason;
                         });
}

void BFASTBackgroundImageIO::OmitPlace()
{
  m_Imd.GeometryKeys.clear();
  for (const unsigned axis : {0, 1})
  {
    m_Origin[axis] = 0.5;
    m_Spacing[axis] = m_Direction[axis][axis] = 1;
  }
}

/** OTB makes a file with its first region, and closes it after the last. This empty region is both. */
void BFASTBackgroundImageIO::CreateEmpty(const void* buffer)
{
  // With a no-data value, GDAL would write that everywhere, and not just make room.
  for (ImageMetadataBase& band : m_Imd.Bands)
    band.Remove(MDNum::NoData);
  itk::ImageIORegion end(2);
  for (const unsigned axis : {0, 1})
    end.SetIndex(axis, GetDimensions(axis));
  GDALImageIO::SetIORegion(end);
  GDALImageIO::Write(buffer);
}

void BFASTBackgroundImageIO::WriteRaw(const void* buffer, const bfast::GdalErrors& errors)
{
  const itk::ImageIORegion& region = GetIORegion();
  const bfast::Area area{static_cast<int>(region.GetIndex(0)), static_cast<int>(region.GetIndex(1)),
                         static_cast<int>(region.GetSize(0)), static_cast<int>(region.GetSize(1))};
  if (!m_Raw)
  {
    CreateEmpty(buffer);
    if (errors.Any())
      return;
    m_Raw.emplace(GetFileName());
  }
  m_Raw->Write(area, buffer);
}

std::string BFASTBackgroundImageIO::WriteNow(const void* buffer)
{
  const bfast::GdalErrors errors;
  try
  {
    if (writesRaw)
      WriteRaw(buffer, errors);
    else
      GDALImageIO::Write(buffer);
  }
  catch (const bfast::Error& fault)
  {
    return fault.what();
  }
  catch (const itk::ExceptionObject& fault)
  {
    if (!errors.Any())
      return fault.GetDescription();
  }
  return errors.WriteReason();
}

void BFASTBackgroundImageIO::Check(const std::string& reason) const
{
  if (!reason.empty())
    fail(reason);
}
} // namespace otb::Wrapper
