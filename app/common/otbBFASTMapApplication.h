#pragma once

#include "otbBFASTModelApplication.h"
#include "otbBFASTMonitorImageFilter.h"
#include "output/RasterLabels.h"
#include "raster/readers/BlockReader.h"

#include <chrono>

namespace otb::Wrapper
{
/** The keys, the filter and the log of the applications that map breaks: on one machine, or on many. */
class BFASTMapApplication : public BFASTModelApplication
{
protected:
  /** All but `in` and `out`. */
  void AddMapParameters();

  bfast::EngineChoice ReadEngineChoice();
  /** Makes m_Job and m_Filter, brings the filter's information up to date, and logs the plan. */
  void PrepareFilter(const bfast::EngineChoice& choice);

  bfast::RasterLabels ResultLabels() const;
  /** Bytes for a region of results and what the pipeline holds for it. */
  std::ptrdiff_t RegionMemory() const;
  /** Regions that follow this grid decode no block of the input twice. */
  bfast::Tiling ReadUnit() const;
  /** Where -style asks for it. */
  void WriteStyleBeside(const std::string& result);

  /** At most once. */
  void WarnOfFillValues();
  void LogSummary(const BFASTMonitorImageFilter::StatusCounts& counts);

  std::optional<Job> m_Job;
  BFASTMonitorImageFilter::Pointer m_Filter;

private:
  std::chrono::steady_clock::time_point m_Started;
  bool m_WarnedOfFill = false;
};
} // namespace otb::Wrapper
