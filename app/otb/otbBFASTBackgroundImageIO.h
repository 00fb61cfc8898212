#pragma once

#include "output/RawWriter.h"
#include "raster/Gdal.h"

#include "otbGDALImageIO.h"

#include <functional>
#include <future>
#include <optional>

namespace otb::Wrapper
{
/** Closing an abandoned file repeats its errors. As a first base, this outlives the class that closes it. */
struct BFASTQuietClosing
{
  std::optional<bfast::GdalErrors> closingErrors;
};

/** Writes each region but the first and the last on another thread, while the pipeline computes the next. */
class BFASTBackgroundImageIO final : private BFASTQuietClosing, public GDALImageIO
{
public:
  using Self = BFASTBackgroundImageIO;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  /** The writer sets this before anything else of a region, so here it waits for the one before. */
  void SetIORegion(itk::ImageIORegion region) override;
  void Write(const void* buffer) override;

  /** Gets the reason of a failed write, on the writer's thread, and throws. OTB's own message would have none. */
  std::function<void(const std::string&)> fail;
  /** Whether to leave the file without a place, for one that OTB would write wrongly to be set afterwards. */
  bool omitsPlace = false;
  /** Whether to write the pixels past GDAL, into a GeoTIFF without creation options. It is left without no-data. */
  bool writesRaw = false;

private:
  BFASTBackgroundImageIO() = default;
  ~BFASTBackgroundImageIO() override { closingErrors.emplace(); }

  void OmitPlace();
  void CreateEmpty(const void* buffer);
  void WriteRaw(const void* buffer, const bfast::GdalErrors& errors);
  /** Returns why it failed, or nothing. */
  std::string WriteNow(const void* buffer);
  void Check(const std::string& reason) const;

  bool m_Started = false;
  std::optional<bfast::RawWriter> m_Raw;
  std::vector<char> m_Copy;
  /** Last, as its destructor waits for the thread that uses the rest. */
  std::future<std::string> m_Pending;
};
} // namespace otb::Wrapper
