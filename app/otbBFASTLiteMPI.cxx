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
    DeclareForRanks(*this, "BFASTLite", "lite");
  }

  void Run() override { MapOnRanks(*this, "lite"); }
};
} // namespace otb::Wrapper

BFAST_APPLICATION_EXPORT(otb::Wrapper::BFASTLiteMPI)
