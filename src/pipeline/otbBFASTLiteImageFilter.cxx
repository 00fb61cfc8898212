#include "otbBFASTLiteImageFilter.h"

#include "pipeline/FilterJob.h"

namespace otb
{
void BFASTLiteImageFilter::SetSettings(const bfast::LiteSettings& settings)
{
  m_Settings = settings;
  Modified();
}

void BFASTLiteImageFilter::MakePlan(Job& job, const bfast::DescribedImage& stack,
                                    const std::optional<bfast::DescribedImage>& mask)
{
  job.PlanFor(*bfast::MakeMethod(m_Settings), nullptr, stack, mask);
}
} // namespace otb
