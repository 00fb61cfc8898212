#include "pipeline/otbBFASTMaskSource.h"

#include "pipeline/InputImage.h"
#include "pipeline/ItkCompatibility.h"

namespace otb
{
void BFASTMaskSource::SetMask(std::shared_ptr<bfast::GridMask> mask, const itk::ImageBase<2>& input)
{
  m_Mask = std::move(mask);
  m_Input = &input;
  Modified();
}

bfast::StackDescription BFASTMaskSource::Describe(bfast::StackDescription original) const
{
  const bfast::Area extent = bfast::ToArea(m_Input->GetLargestPossibleRegion());
  original.width = extent.width;
  original.height = extent.height;
  original.hasCommonMask = false;
  original.alphaBand = 0;
  original.bands.resize(m_Mask->BandCount());
  for (bfast::BandDescription& band : original.bands)
  {
    band.encoding = {bfast::SampleType::UInt8, bfast::GridMask::Beyond};
    band.hasOwnMask = false;
  }
  return original;
}

void BFASTMaskSource::GenerateOutputInformation()
{
  GetOutput()->itk::ImageBase<2>::CopyInformation(m_Input);
  GetOutput()->SetNumberOfComponentsPerPixel(m_Mask->BandCount());
}

void BFASTMaskSource::GenerateData()
{
  AllocateOutputs();
  const bfast::Area area = bfast::AreaInImage(*GetOutput(), GetOutput()->GetBufferedRegion());
  if (!bfast::IsEmpty(area))
    bfast::ThrowingForItk([&] { m_Mask->Read(area, GetOutput()->GetBufferPointer()); });
}
} // namespace otb
