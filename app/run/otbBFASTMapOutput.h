#pragma once

#include "otb/otbBFASTOutput.h"
#include "run/otbBFASTMapRun.h"

namespace otb::Wrapper
{
/** A map output starts a run of a method, and makes its filter the application's `out`, for OTB's writer or for the
 * next application. */
class BFASTMapOutput
{
public:
  BFASTMapOutput(BFASTApplication& application, const std::string& methodName);
  BFASTMapOutput(const BFASTMapOutput&) = delete;
  BFASTMapOutput& operator=(const BFASTMapOutput&) = delete;
  ~BFASTMapOutput();

private:
  BFASTOutput::Description Describe();
  std::ptrdiff_t OverlappedRegionMemory() const;
  double ShareComputed() const;
  void FollowProgress();
  void ReportToChain();

  using Clock = std::chrono::steady_clock;

  BFASTApplication& m_App;
  BFASTMapRun m_Run;
  BFASTOutput m_Output;
  Clock::time_point m_Started = Clock::now();
  /** The next line of progress is due so many seconds after the start. */
  double m_NextLine = 2;
};
} // namespace otb::Wrapper
