#include "run/otbBFASTRanks.h"

namespace otb::Wrapper
{
class BFASTLiteMPI final : public BFASTApplication
{
public:
  using Self = BFASTLiteMPI;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);
  itkTypeMacro(BFASTLiteMPI, otb::Wrapper::Application);

private:
  void DoInit() override
  {
    Introduce("BFASTLiteMPI", "BFASTLite on many machines: mpirun -n N otbmpi_BFASTLite ...");
    DescribeRanks(*this);
    SetDocSeeAlso("BFASTLite");

    BFASTDatedStack::DeclareStack(*this);
    AddMandatory(ParameterType_OutputFilename, "out", "Breaks", "A .vrt file with the bands of BFASTLite.");
    BFASTMapRun::Declare(*this, "lite");

    SetDocExampleParameterValue("in", "ndvi.tif");
    SetDocExampleParameterValue("out", "breaks.vrt");
  }

  void Run() override { MapOnRanks(*this, "lite"); }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTLiteMPI)
