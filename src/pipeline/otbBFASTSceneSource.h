#pragma once

#include "pipeline/ItkCompatibility.h"

#include "itkImageSource.h"
#include "otbVectorImage.h"

#include <functional>

namespace otb
{
/** This source streams an image whose pixels are a function of their place, on a 30 m grid in UTM zone 18 south. */
template <class Sample>
class BFASTSceneSource : public itk::ImageSource<VectorImage<Sample, 2>>
{
public:
  using Self = BFASTSceneSource;
  using Pointer = itk::SmartPointer<Self>;
  using Function = std::function<void(int x, int y, float* values)>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTSceneSource, ImageSource);

  void Define(int width, int height, const ImageMetadata& metadata, Function function)
  {
    m_Extent = {0, 0, width, height};
    m_Metadata = metadata;
    m_Function = std::move(function);
    this->Modified();
  }

protected:
  void GenerateOutputInformation() override
  {
    VectorImage<Sample, 2>& output = *this->GetOutput();
    output.SetLargestPossibleRegion(bfast::ToRegion(m_Extent));
    output.SetNumberOfComponentsPerPixel(static_cast<unsigned>(m_Metadata.Bands.size()));
    std::array<double, 2> origin{500015, 8999985};
    std::array<double, 2> spacing{30, -30};
    output.SetOrigin(origin.data());
    output.SetSignedSpacing(spacing.data());
    m_Metadata.Add(MDNum::TileHintX, m_Extent.width);
    m_Metadata.Add(MDNum::TileHintY, 1);
    output.SetImageMetadata(m_Metadata);
  }

  void ThreadedGenerateData(const itk::ImageRegion<2>& region, itk::ThreadIdType /*thread*/) override
  {
    VectorImage<Sample, 2>& output = *this->GetOutput();
    const bfast::Area area = bfast::ToArea(region);
    std::vector<float> values(m_Metadata.Bands.size());
    for (int y = area.y; y < area.y + area.height; ++y)
    {
      Sample* next = output.GetBufferPointer() + output.ComputeOffset({{area.x, y}}) * values.size();
      for (int x = area.x; x < area.x + area.width; ++x)
      {
        m_Function(x, y, values.data());
        next =
            std::transform(values.begin(), values.end(), next, [](float value) { return static_cast<Sample>(value); });
      }
    }
  }

private:
  template <class Source>
  friend void bfast::UseFixedThreadRegions(Source& source);

  BFASTSceneSource() { bfast::UseFixedThreadRegions(*this); }

  bfast::Area m_Extent;
  ImageMetadata m_Metadata;
  Function m_Function;
};
} // namespace otb
