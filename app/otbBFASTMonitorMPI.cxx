#include "run/otbBFASTRanks.h"

namespace otb::Wrapper
{
class BFASTMonitorMPI final : public BFASTApplication
{
public:
  using Self = BFASTMonitorMPI;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTMonitorMPI, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTMonitorMPI", "BFASTMonitor on many machines: mpirun -n N otbmpi_BFASTMonitor ...");
    DescribeRanks(*this);
    SetDocSeeAlso("BFASTMonitor");

    BFASTDatedStack::DeclareStack(*this);
    AddMandatory(ParameterType_OutputFilename, "out", "Breaks", "A .vrt file with the bands of BFASTMonitor.");
    BFASTMapRun::Declare(*this, "monitor");

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("start", "2019-01-01");
    SetDocExampleParameterValue("out", "breaks.vrt");
  }

  void Run() override { MapOnRanks(*this, "monitor"); }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTMonitorMPI)
