#pragma once

#include "core/methods/StateFormat.h"
#include "pipeline/MaskedInput.h"

namespace bfast
{
/** This reads the result that an update starts from. */
class EarlierResult
{
public:
  /** Throws Error unless it holds a state on the stack's grid, made with the method's settings and such a mask. */
  EarlierResult(DescribedImage result, const DescribedImage& stack, const std::optional<DescribedImage>& mask,
                const Method& method, const TimeAxis& axis);

  const StateRecord& Record() const { return m_Record; }

  /** Throws Error unless it has the bands that the plan continues. */
  void Open(const Plan& plan, int threads, std::ptrdiff_t memory);

  /** Open must have been called. */
  const InputImage& Input() const { return *m_Input; }

  /** Writes the plan's result bands for the area, with NaN in those that are new. The pipeline must have brought the
   * area up to date. */
  void Load(const Area& area, float* results);

private:
  DescribedImage m_Result;
  std::string m_Name;
  StateRecord m_Record;
  std::optional<InputImage> m_Input;
  std::ptrdiff_t m_BandCount = 0;
};
} // namespace bfast
