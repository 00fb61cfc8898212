#include "run/otbBFASTLiteRun.h"

#include "core/methods/PixelLite.h"
#include "otbBFASTLiteImageFilter.h"

namespace otb::Wrapper
{
void BFASTLiteRun::Keys::Declare(BFASTApplication& application)
{
  job.Declare();
  output.DeclareForLite();
  application.AddRam();
}

bfast::LiteSettings BFASTLiteRun::Keys::Read() const
{
  bfast::LiteSettings settings = job.Read();
  output.Read(settings);
  return settings;
}

BFASTLiteRun::BFASTLiteRun(BFASTApplication& application, const Keys& keys)
  : BFASTMapRun(application), m_Job(keys.job, keys.Read())
{
  const auto filter = BFASTLiteImageFilter::New();
  filter->SetSettings(m_Job.settings);
  Connect(*filter, m_Job);
  LogPlanAndEngine();
}

std::string BFASTLiteRun::Describe(bfast::Status status) const
{
  return bfast::DescribeForLite(status);
}

const char* BFASTLiteRun::RemedyFor(bfast::Status status) const
{
  return status == bfast::Status::ShortHistory
             ? "A segment needs more observations than the model has terms, and at most half of all. Change h, or use "
               "a lower order or more dates."
             : "The series is constant, as with an undeclared fill value (give nodata), or a segment covers too little "
               "of the year (use a lower order or a larger h).";
}
} // namespace otb::Wrapper
