#include "otbBFASTMonitorImageFilter.h"

#include "pipeline/FilterJob.h"

namespace otb
{
void BFASTMonitorImageFilter::SetEarlierResult(const InputImageType* result)
{
  SetNthInput(Job::Earlier, const_cast<InputImageType*>(result));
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
  if (const InputImageType* image = GetImage(Job::Earlier))
    job.earlier.emplace(Job::Describe(*image, std::nullopt), stack, mask, m_Settings, job.axis);
  job.plan.emplace(m_Settings, job.axis, stack.description.Encodings(),
                   job.earlier ? job.earlier->Record().archive : bfast::Archive());
  job.choice = m_EngineChoice;
}
} // namespace otb
