#include "bfast/Error.h"
#include "keys/otbBFASTKeys.h"

namespace otb::Wrapper
{
void BFASTEngineKeys::Declare()
{
  m_App.AddOptions(
      "engine", "Engine", "What computes.",
      {{"auto", "A GPU where one is worth starting and faster, else the CPU"}, {"cpu", "CPU"}, {"cuda", "NVIDIA GPU"}});
  m_App.AddInteger("engine.cuda.device", "GPU number", "The CUDA device's number, from 0.", 0);
}

bfast::EngineChoice BFASTEngineKeys::Read() const
{
  const int device = m_App.GetParameterInt("engine.cuda.device");
  if (device < 0)
    bfast::Fail("engine.cuda.device must be 0 or more, not ", device, '.');
  return {static_cast<bfast::EngineKind>(m_App.GetParameterInt("engine")), device};
}
} // namespace otb::Wrapper
