#pragma once

#include "run/otbBFASTLiteJob.h"
#include "run/otbBFASTMapRun.h"

namespace otb::Wrapper
{
class BFASTLiteRun final : public BFASTMapRun
{
public:
  struct Keys
  {
    explicit Keys(BFASTApplication& application) : job(application), output(application) {}

    /** All but `in` and `out`. */
    void Declare(BFASTApplication& application);
    bfast::LiteSettings Read() const;

    BFASTLiteJob::Keys job;
    BFASTOutputKeys output;
  };

  /** Opens the job, connects the filter, and logs the plan. */
  BFASTLiteRun(BFASTApplication& application, const Keys& keys);

  const BFASTJob& Job() const override { return m_Job; }

private:
  std::string Describe(bfast::Status status) const override;
  const char* RemedyFor(bfast::Status status) const override;

  BFASTLiteJob m_Job;
};
} // namespace otb::Wrapper
