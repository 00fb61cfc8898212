#include "otbBFASTMonitorImageFilter.h"

#include "pipeline/FilterJob.h"

namespace otb
{
void BFASTMonitorImageFilter::SetEarlierResult(const InputImageType* result)
{
  SetNthInput(Job::Earlier, const_cast<InputImageType*>(result));
}

void BFASTMonitorImageFilter::SetOtherResult(const InputImageType* result)
{
  SetNthInput(Job::Other, const_cast<InputImageType*>(result));
}

void BFASTMonitorImageFilter::SetSettings(const bfast::Settings& settings)
{
  m_Settings = settings;
  Modified();
}

void BFASTMonitorImageFilter::SetEngineChoice(const bfast::EngineChoice& choice)
{
  m_EngineChoice = choice;
  Modified();
}

void BFASTMonitorImageFilter::MakePlan(Job& job, const bfast::DescribedImage& stack,
                                       const std::optional<bfast::DescribedImage>& mask)
{
  job.PlanFor(*bfast::MakeMethod(m_Settings), GetImage(Job::Earlier), stack, mask);
  job.choice = m_EngineChoice;
}
} // namespace otb
