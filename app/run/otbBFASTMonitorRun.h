#pragma once

#include "bfast/EngineChoice.h"
#include "run/otbBFASTMapRun.h"
#include "run/otbBFASTResumption.h"

namespace otb::Wrapper
{
class BFASTMonitorRun final : public BFASTMapRun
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

  /** Opens the job, connects the filter, and logs the plan. `implied` must last until the labels are taken. */
  BFASTMonitorRun(BFASTApplication& application, const Keys& keys, BFASTImpliedKeys& implied,
                  const bfast::EngineChoice& choice);

  const BFASTJob& Job() const override { return m_Job; }
  const BFASTInput* EarlierResult() const override { return m_Resumption ? &m_Resumption->Result() : nullptr; }
  bfast::RasterLabels ResultLabels() const override;

private:
  const char* RemedyFor(bfast::Status status) const override;

  std::optional<BFASTResumption> m_Resumption;
  BFASTMonitorJob m_Job;
};
} // namespace otb::Wrapper
