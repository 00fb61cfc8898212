#pragma once

#include "geo/GridMask.h"

#include "itkImageSource.h"
#include "otbVectorImage.h"

namespace otb
{
/** This source streams polygons, or a mask of another grid, into a pipeline as an image on the input's own grid. */
class BFASTMaskSource final : public itk::ImageSource<VectorImage<std::uint8_t, 2>>
{
public:
  using Self = BFASTMaskSource;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMaskSource, ImageSource);

  /** The mask must be laid on the grid of that input. */
  void SetMask(std::shared_ptr<bfast::GridMask> mask, const itk::ImageBase<2>& input);

  /** Describes the output. It keeps the names, dates and files of the mask that it is made from. */
  bfast::StackDescription Describe(bfast::StackDescription original) const;

private:
  BFASTMaskSource() = default;
  void GenerateOutputInformation() override;
  void GenerateData() override;

  std::shared_ptr<bfast::GridMask> m_Mask;
  itk::ImageBase<2>::ConstPointer m_Input;
};
} // namespace otb
