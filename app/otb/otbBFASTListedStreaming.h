#pragma once

#include "pipeline/ItkCompatibility.h"

#include "otbStreamingManager.h"

namespace otb::Wrapper
{
/** This manager has a writer ask for the given regions. OTB's own managers know nothing of the output's blocks. */
template <class Image>
class BFASTListedStreaming final : public StreamingManager<Image>
{
public:
  using Self = BFASTListedStreaming;
  using Pointer = itk::SmartPointer<Self>;
  using Region = typename Image::RegionType;
  itkNewMacro(Self);

  void PrepareStreaming(itk::DataObject* /*input*/, const Region& written) override
  {
    m_Written = bfast::ToArea(written);
  }
  unsigned int GetNumberOfSplits() override { return static_cast<unsigned int>(regions.size()); }

  Region GetSplit(unsigned int i) override
  {
    // A writer asks for the first even where there are none.
    const bfast::Area area = regions.empty() ? bfast::Area() : regions.at(i);
    return bfast::ToRegion({m_Written.x + area.x, m_Written.y + area.y, area.width, area.height});
  }

  /** The regions are counted from the corner of what is written. */
  std::vector<bfast::Area> regions;

private:
  bfast::Area m_Written;
};
} // namespace otb::Wrapper
