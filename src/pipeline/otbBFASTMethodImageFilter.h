#pragma once

#include "pipeline/FilterJob.h"

namespace otb
{
/** The applications use this filter, which runs any method, so that a new method needs no public filter of its own. */
class BFASTMethodImageFilter final : public BFASTImageFilter
{
public:
  using Self = BFASTMethodImageFilter;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMethodImageFilter, BFASTImageFilter);

  void SetMethod(std::shared_ptr<const bfast::Method> method, const bfast::EngineChoice& choice, bfast::Team team)
  {
    m_Team = std::move(team);
    m_Method = std::move(method);
    m_Choice = choice;
    Modified();
  }

  void SetEarlierResult(InputImageType* result) { SetNthInput(Job::Earlier, result); }
  void SetOtherResult(InputImageType* result) { SetNthInput(Job::Other, result); }

private:
  void MakePlan(Job& job, const bfast::DescribedImage& stack, const std::optional<bfast::DescribedImage>& mask) override
  {
    job.PlanFor(*m_Method, GetImage(Job::Earlier), stack, mask);
    job.choice = m_Choice;
    job.team = m_Team;
  }

  std::shared_ptr<const bfast::Method> m_Method;
  bfast::EngineChoice m_Choice;
  bfast::Team m_Team;
};
} // namespace otb
