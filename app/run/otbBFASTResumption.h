#pragma once

#include "bfast/Engine.h"
#include "core/methods/StateFormat.h"
#include "output/RasterLabels.h"
#include "output/UpdateLock.h"
#include "run/otbBFASTDatedStack.h"
#include "run/otbBFASTRecordedInput.h"

namespace otb::Wrapper
{
/** A resumption is what the key resume brings to a run: the earlier result, and its record of the input. */
class BFASTResumption
{
public:
  static void Declare(BFASTApplication& application);

  /** Opens the result, after any other update of it if out is to replace it. Throws Error if it holds no state that
   * this release can read. */
  explicit BFASTResumption(BFASTApplication& application);

  const BFASTInput& Result() const { return m_Result; }

  /** Returns the result's metadata, less what it says of inputs that do not go with this run's stack. */
  bfast::Metadata RecordedInput() const;

  /** Throws Error where the stack contradicts the state in a way that the filter cannot see. */
  void Check(const BFASTDatedStack& stack, const BFASTRecordedInput& recorded) const;

  /** Whether out is the state, and a result with these metadata items would be the same again. */
  bool IsUpToDate(const bfast::Plan& plan, const bfast::Metadata& items) const;
  void Unlock() { m_Lock.reset(); }

  void LogNewDates(const bfast::Plan& plan) const;
  /** Only the process watch has alerts to log. */
  void LogAlerts(const bfast::Plan& plan, const bfast::AlertCounts& counts) const;

  /** BFASTPixel needs the whole stack, so where this run has only a part of it, the earlier record stays. */
  void KeepInputRecord(const bfast::Plan& plan, bfast::RasterLabels& labels) const;

private:
  std::shared_ptr<bfast::UpdateLock> Lock() const;

  BFASTApplication& m_App;
  bool m_IsInPlace;
  std::shared_ptr<bfast::UpdateLock> m_Lock;
  BFASTInput m_Result;
  bfast::StateRecord m_Record;
};
} // namespace otb::Wrapper
