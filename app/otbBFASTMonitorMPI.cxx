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
    DeclareForRanks(*this, "BFASTMonitor", "monitor");
    SetDocExampleParameterValue("start", "2019-01-01");
  }

  void Run() override { MapOnRanks(*this, "monitor"); }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTMonitorMPI)
