#pragma once

#include "otbBFASTImageFilter.h"
#include "output/RasterLabels.h"
#include "run/otbBFASTJob.h"

#include <chrono>

namespace otb::Wrapper
{
/** The filter and the log of a run that maps breaks: by either method, on one machine or on many. */
class BFASTMapRun
{
public:
  BFASTMapRun(const BFASTMapRun&) = delete;
  BFASTMapRun& operator=(const BFASTMapRun&) = delete;
  virtual ~BFASTMapRun() = default;

  virtual const BFASTJob& Job() const = 0;
  /** Null unless the run is an update. */
  virtual const BFASTInput* EarlierResult() const { return nullptr; }
  BFASTImageFilter& Filter() const { return *m_Filter; }

  virtual bfast::RasterLabels ResultLabels() const;
  /** Bytes for a region of results and what the pipeline holds for it, and those that a pixel takes of them. */
  std::ptrdiff_t RegionMemory() const;
  std::ptrdiff_t PixelMemory() const;
  /** Regions that follow this grid decode no block of the input twice. */
  bfast::Tiling ReadUnit() const;

  /** At most once. */
  void WarnOfFillValues();
  /** Once the result is in place: writes its style, and logs the summary. */
  void Conclude(const std::string& path, const BFASTImageFilter::StatusCounts& counts);
  void LogSummary(const BFASTImageFilter::StatusCounts& counts);

protected:
  explicit BFASTMapRun(BFASTApplication& application) : m_App(application) {}

  /** Takes a filter that has its settings, gives it the job's input, and brings its information up to date. */
  void Connect(BFASTImageFilter& filter, const BFASTJob& job);
  void LogPlanAndEngine() const;

private:
  virtual std::string Describe(bfast::Status status) const { return bfast::Describe(status); }
  /** Where that status, from 3 on, is the commonest. */
  virtual const char* RemedyFor(bfast::Status status) const = 0;

  BFASTApplication& m_App;
  std::chrono::steady_clock::time_point m_Started = std::chrono::steady_clock::now();
  BFASTImageFilter::Pointer m_Filter;
  bool m_WarnedOfFill = false;
};
} // namespace otb::Wrapper
