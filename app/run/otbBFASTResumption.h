#pragma once

#include "output/RasterLabels.h"
#include "output/StateRecord.h"
#include "run/otbBFASTMonitorJob.h"

namespace otb::Wrapper
{
/** What the key resume brings to a run: the earlier result, its settings, and its record of the input. */
class BFASTResumption
{
public:
  static void Declare(BFASTApplication& application);

  /** Opens the result. Throws Error if it holds no state that this release can read. */
  explicit BFASTResumption(BFASTApplication& application);

  const BFASTInput& Result() const { return m_Result; }

  /** Its items that stand for keys of this run. */
  bfast::Metadata RecordedKeys() const;

  /** Gives the job the state's layers. Throws Error for what the filter cannot see to be wrong. */
  void Complete(BFASTMonitorJob& job, const BFASTImpliedKeys& implied) const;

  void LogNewDates(const bfast::Plan& plan) const;

  /** BFASTPixel needs the whole stack, so where this run has only a part of it, the earlier record stays. */
  void KeepInputRecord(const bfast::Plan& plan, bfast::RasterLabels& labels) const;

private:
  BFASTApplication& m_App;
  BFASTInput m_Result;
  bfast::StateRecord m_Record;
};
} // namespace otb::Wrapper
