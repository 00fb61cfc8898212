#pragma once

#include "output/RawWriter.h"
#include "raster/Gdal.h"

#include "otbGDALImageIO.h"

#include <functional>
#include <future>
#include <optional>

namespace otb::Wrapper
{
/** Closing an abandoned file repeats its errors. As the first base class, this outlives the class that closes it. */
struct BFASTQuietClosing
{
  std::optional<bfast::GdalErrors> closingErrors;
};

/** This writes each region but the first and last on another thread, while the pipeline computes the next. */
class BFASTBackgroundImageIO final : private BFASTQuietClosing, public GDALImageIO
{
public:
  using Self = BFASTBackgroundImageIO;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  /** The writer sets this before anything else of a region, so the wait for the previous region is here. */
  void SetIORegion(itk::ImageIORegion region) override;
  void Write(const void* buffer) override;

  /** This gets the reason of a failed write, on the writer's thread, and throws. OTB's own message would have none. */
  std::function<void(const std::string&)> fail;
  /** If set, the file is written without georeferencing, which OTB would get wrong and which is added afterwards. */
  bool omitsPlace = false;
  /** If set, the pixels bypass GDAL, into a GeoTIFF without creation options. The file then lacks its no-data value. */
  bool writesRaw = false;

private:
  BFASTBackgroundImageIO() = default;
  ~BFASTBackgroundImageIO() override { closingErrors.emplace(); }

  void OmitPlace();
  void CreateEmpty(const void* buffer);
  void WriteRaw(const void* buffer, const bfast::GdalErrors& errors);
  /** Returns the reason if the write fails, and else an empty text. */
  std::string WriteNow(const void* buffer);
  void Check(const std::string& reason) const;

  bool m_Started = false;
  std::optional<bfast::RawWriter> m_Raw;
  std::vector<char> m_Copy;
  /** This member comes last, as its destructor waits for the thread that uses the others. */
  std::future<std::string> m_Pending;
};
} // namespace otb::Wrapper
