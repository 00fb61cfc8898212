#include "run/otbBFASTMapOutput.h"

namespace otb::Wrapper
{
/** BFASTLite maps every break in the past of a stack. */
class BFASTLite final : public BFASTApplication
{
public:
  using Self = BFASTLite;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTLite, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTLite", "Finds every break in the past of an image time series.");
    SetDocLongDescription(
        "Cuts each pixel's series into segments that have a season and a trend of their own, where that improves the "
        "fit enough. Method and defaults are those of bfastlite in the R package bfast. Gaps and irregular, unsorted "
        "dates need no preparation.\n\n"
        "The output has the bands break (decimal year) and magnitude (in the input's units) of the largest accepted "
        "break, and status: 0 no break, 1 break, 2 masked or empty, 3 too few observations for h, 5 cannot be tested. "
        "With -layers break_count,breaks it has every accepted break. A break's date is the last one before the "
        "change.");
    SetDocLimitations("A change shows only once a whole segment has followed it: for recent ones, use BFASTMonitor. "
                      "Runs on the CPU. At most 20000 bands.");
    SetDocSeeAlso("BFASTMonitor, BFASTStack, BFASTPixel");

    BFASTDatedStack::DeclareStack(*this);
    AddMandatory(ParameterType_OutputImage, "out", "Breaks",
                 "The largest break, its magnitude, status and the further layers, on the input's grid.");
    BFASTMapRun::Declare(*this, "lite");

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("layers", "break_count,breaks");
    SetDocExampleParameterValue("out", "breaks.tif");
  }

  void Run() override { m_Output.emplace(*this, "lite"); }

  std::optional<BFASTMapOutput> m_Output;
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTLite)
