#pragma once

#include "bfast/LiteSettings.h"
#include "otbBFASTImageFilter.h"

namespace otb
{
/** This filter runs BFAST Lite, which finds every break of each pixel's series. It runs on the CPU. */
class BFASTLiteImageFilter : public BFASTImageFilter
{
public:
  using Self = BFASTLiteImageFilter;
  using Superclass = BFASTImageFilter;
  using Pointer = itk::SmartPointer<Self>;
  using ConstPointer = itk::SmartPointer<const Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTLiteImageFilter, BFASTImageFilter);

  void SetSettings(const bfast::LiteSettings& settings);

protected:
  BFASTLiteImageFilter() = default;
  ~BFASTLiteImageFilter() override = default;

private:
  void MakePlan(Job& job, const bfast::DescribedImage& stack,
                const std::optional<bfast::DescribedImage>& mask) override;

  bfast::LiteSettings m_Settings;
};
} // namespace otb
