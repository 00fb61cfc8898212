#pragma once

#include "otbBFASTImageFilter.h"

namespace otb
{
/** This filter runs BFAST Monitor, which finds breaks after each pixel's stable history. With the guard of the process
 * watch, UpdateOutputInformation() reads a sample of the whole input. */
class BFASTMonitorImageFilter : public BFASTImageFilter
{
public:
  using Self = BFASTMonitorImageFilter;
  using Superclass = BFASTImageFilter;
  using Pointer = itk::SmartPointer<Self>;
  using ConstPointer = itk::SmartPointer<const Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMonitorImageFilter, BFASTImageFilter);

  /** Takes a result with the layer state, on the same grid and made with the same settings. The output is then that
   * result after the input's later dates; the input need have no others. */
  void SetEarlierResult(const InputImageType* result);
  /** Takes another sensor's result on the same grid, which the layer joint needs. */
  void SetOtherResult(const InputImageType* result);
  void SetSettings(const bfast::Settings& settings);
  void SetEngineChoice(const bfast::EngineChoice& choice);

protected:
  BFASTMonitorImageFilter() = default;
  ~BFASTMonitorImageFilter() override = default;

private:
  void MakePlan(Job& job, const bfast::DescribedImage& stack,
                const std::optional<bfast::DescribedImage>& mask) override;

  bfast::Settings m_Settings;
  bfast::EngineChoice m_EngineChoice;
};
} // namespace otb
