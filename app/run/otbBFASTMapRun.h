#pragma once

#include "otbBFASTImageFilter.h"
#include "pipeline/GuardPass.h"
#include "run/otbBFASTResumption.h"

#include <chrono>

namespace otb::Wrapper
{
/** A run turns an application's keys into a filter that maps breaks, and keeps its log. It serves every method, on one
 * machine or on many. */
class BFASTMapRun
{
public:
  struct Counts
  {
    BFASTImageFilter::StatusCounts statuses;
    bfast::AlertCounts alerts;
  };

  /** Declares the keys of the named method's application, except in and out. */
  static void Declare(BFASTApplication& application, const std::string& methodName);

  /** Settles the keys, opens the input, connects the filter and logs the plan. Under MPI, `localRank` is the number of
   * this process among those of its machine, which share out its GPUs. */
  BFASTMapRun(BFASTApplication& application, const std::string& methodName, std::optional<int> localRank = {},
              const bfast::Team& team = {});

  const BFASTDatedStack& Stack() const { return *m_Stack; }
  const BFASTInput* EarlierResult() const { return m_Resumption ? &m_Resumption->Result() : nullptr; }
  const BFASTInput* OtherResult() const { return m_Other ? &*m_Other : nullptr; }
  /** Lists the files that out must not be. */
  std::vector<std::string> InputFiles() const;
  BFASTImageFilter& Filter() const { return *m_Filter; }
  const bfast::RasterLabels& ResultLabels() const { return m_Labels; }

  /** These return the bytes for a region of results and what the pipeline holds for it, and a pixel's share of them. */
  std::ptrdiff_t RegionMemory() const;
  std::ptrdiff_t PixelMemory() const;
  /** Regions that follow this grid decode no block of the input twice. */
  bfast::Tiling ReadUnit() const;

  /** Whether out is the state, and the run has nothing to add to it. A run with a second sensor's result is never idle,
   * as that result may have changed. */
  bool IsIdle() const
  {
    return m_Resumption && !m_Other && m_Resumption->IsUpToDate(m_Filter->GetPlan(), m_Labels.metadata);
  }

  Counts CountSoFar() const { return {m_Filter->GetStatusCounts(), m_Filter->GetEngine().engine->CountAlerts()}; }
  /** Warns once of a fill value among the values so far. */
  void WarnOfFillValues();
  /** Writes the style and logs the summary, once the result is in place. */
  void Conclude(const std::string& path, const Counts& counts);
  void LogSummary(const Counts& counts);

private:
  void Connect(const std::shared_ptr<const bfast::Method>& method, const bfast::EngineChoice& choice,
               const bfast::Team& team);
  void LogPlanAndEngine() const;
  bfast::RasterLabels MakeLabels() const;

  BFASTApplication& m_App;
  std::chrono::steady_clock::time_point m_Started = std::chrono::steady_clock::now();
  std::optional<BFASTResumption> m_Resumption;
  std::optional<BFASTDatedStack> m_Stack;
  std::optional<BFASTInput> m_Other;
  BFASTImageFilter::Pointer m_Filter;
  bfast::RasterLabels m_Labels;
  bool m_WarnedOfFill = false;
};
} // namespace otb::Wrapper
