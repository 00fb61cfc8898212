#pragma once

#include "otbBFASTMonitorImageFilter.h"
#include "otbBFASTResumption.h"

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

  /** Opens the job, brings the filter's information up to date, and logs the plan. `implied` must last until the labels
   * are taken. */
  BFASTMapRun(BFASTApplication& application, const Keys& keys, BFASTImpliedKeys& implied,
              const bfast::EngineChoice& choice);

  const BFASTMonitorJob& Job() const { return m_Job; }
  /** Null unless the run is an update. */
  const BFASTInput* EarlierResult() const { return m_Resumption ? &m_Resumption->Result() : nullptr; }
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
  std::optional<BFASTResumption> m_Resumption;
  BFASTMonitorJob m_Job;
  BFASTMonitorImageFilter::Pointer m_Filter = BFASTMonitorImageFilter::New();
  bool m_WarnedOfFill = false;
};
} // namespace otb::Wrapper
