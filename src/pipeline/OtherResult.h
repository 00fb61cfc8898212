#pragma once

#include "core/methods/Joint.h"
#include "pipeline/MaskedInput.h"

namespace bfast
{
/** This reads the breaks of another sensor's result, and makes the layer joint from them. */
class OtherResult
{
public:
  /** Throws Error unless it is a result on the stack's grid. The plan must have the layer. */
  OtherResult(const DescribedImage& result, const DescribedImage& stack, const Plan& plan, int threads,
              std::ptrdiff_t memory);

  const InputImage& Input() const { return m_Input; }

  /** Completes the area's results. The pipeline must have brought the area up to date. */
  void Join(const Area& area, float* results);

private:
  InputImage m_Input;
  Source m_Breaks;
  Joint m_Joint;
  std::ptrdiff_t m_BandCount;
};
} // namespace bfast
