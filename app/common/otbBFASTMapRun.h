#pragma once

#include "otbBFASTMonitorImageFilter.h"
#include "otbBFASTMonitorJob.h"
#include "output/RasterLabels.h"

#include <chrono>

namespace otb::Wrapper
{
/** The filter and the log of a run that maps breaks: on one machine, or on many. */
class BFASTMapRun
{
public:
  struct Keys
  {
    explicit Keys(BFASTApplication& application) : job(application), output(application), engine(application) {}

    /** All but `in` and `out`. */
    void Declare(BFASTApplication& application);

    BFASTMonitorJob::Keys job;
    BFASTOutputKeys output;
    BFASTEngineKeys engine;
  };

  /** Opens the job, brings the filter's information up to date, and logs the plan. */
  BFASTMapRun(BFASTApplication& application, const Keys& keys, const bfast::EngineChoice& choice);

  const BFASTMonitorJob& Job() const { return m_Job; }
  BFASTMonitorImageFilter& Filter() const { return *m_Filter; }

  bfast::RasterLabels ResultLabels() const;
  /** Bytes for a region of results and what the pipeline holds for it, and those that a pixel takes of them. */
  std::ptrdiff_t RegionMemory() const;
  std::ptrdiff_t PixelMemory() const;
  /** Regions that follow this grid decode no block of the input twice. */
  bfast::Tiling ReadUnit() const;

  /** At most once. */
  void WarnOfFillValues();
  void LogSummary(const BFASTMonitorImageFilter::StatusCounts& counts);

private:
  BFASTApplication& m_App;
  std::chrono::steady_clock::time_point m_Started = std::chrono::steady_clock::now();
  BFASTMonitorJob m_Job;
  BFASTMonitorImageFilter::Pointer m_Filter = BFASTMonitorImageFilter::New();
  bool m_WarnedOfFill = false;
};
} // namespace otb::Wrapper
