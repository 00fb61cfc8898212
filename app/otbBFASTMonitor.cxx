#include "run/otbBFASTMapOutput.h"

namespace otb::Wrapper
{
/** BFASTMonitor maps each pixel's first break after its stable history. */
class BFASTMonitor final : public BFASTApplication
{
public:
  using Self = BFASTMonitor;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMonitor, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTMonitor", "Finds breaks, such as clearing, fire or dieback, in an image time series.");
    SetDocLongDescription(
        "Fits a model of season and trend to each pixel's stable history, and reports the first date from start on at "
        "which the residuals leave their boundary. Method and defaults are those of bfastmonitor in the R package "
        "bfast. "
        "Gaps and irregular, unsorted dates need no preparation.\n\n"
        "The output has the bands break (decimal year), magnitude (the median residual, in the input's units) and "
        "status: "
        "0 no break, 1 break, 2 masked or empty, 3 too little stable history, 4 nothing to monitor, 5 cannot be "
        "tested. "
        "Break and magnitude are NaN from status 2 on.\n\n"
        "For a map of loss, use -preset alerts: two large anomalies in a row. For a service, use -preset watch, whose "
        "alerts are retracted or confirmed, and can come again. With -layers state, a later run can resume the result "
        "and read only the new scenes.");
    SetDocLimitations("R's defaults flag much stable land, and their break is the date of detection, not of onset: "
                      "use the preset alerts or watch. At most 20000 bands.");
    SetDocSeeAlso("BFASTLite, BFASTStack, BFASTPixel, BFASTSimulate");

    BFASTDatedStack::DeclareStack(*this);
    AddMandatory(ParameterType_OutputImage, "out", "Breaks",
                 "Break, magnitude, status and the further layers, on the input's grid.");
    BFASTMapRun::Declare(*this, "monitor");

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("start", "2019-01-01");
    SetDocExampleParameterValue("out", "breaks.tif");
  }

  void Run() override { m_Output.emplace(*this, "monitor"); }

  std::optional<BFASTMapOutput> m_Output;
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTMonitor)
