#pragma once

#include "otb/otbBFASTOutput.h"
#include "run/otbBFASTMapRun.h"

namespace otb::Wrapper
{
/** Makes a run's filter the application's `out`, for OTB's writer or for the next application. The run must outlive it.
 */
class BFASTMapOutput
{
public:
  BFASTMapOutput(BFASTApplication& application, BFASTMapRun& run);
  BFASTMapOutput(const BFASTMapOutput&) = delete;
  BFASTMapOutput& operator=(const BFASTMapOutput&) = delete;
  ~BFASTMapOutput();

private:
  BFASTOutput::Description Describe() const;
  std::ptrdiff_t OverlappedRegionMemory() const;
  double ShareComputed() const;
  void FollowProgress();
  void ReportToChain();

  using Clock = std::chrono::steady_clock;

  BFASTApplication& m_App;
  BFASTMapRun& m_Run;
  BFASTOutput m_Output;
  Clock::time_point m_Started = Clock::now();
  /** In seconds from then. */
  double m_NextLine = 2;
};
} // namespace otb::Wrapper
