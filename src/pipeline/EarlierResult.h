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
  InputImage& Input() { return *m_Input; }

  /** Writes the plan's result bands for a block of the input, with NaN in those that are new. */
  void Copy(const BlockView& block, float* results) const;
  /** Does the same for an area, which the pipeline must have brought up to date. */
  void Load(const Area& area, float* results);

private:
  DescribedImage m_Result;
  std::string m_Name;
  StateRecord m_Record;
  std::optional<InputImage> m_Input;
  /** The plan has so many bands, and takes the first so many from this result. */
  std::ptrdiff_t m_BandCount = 0, m_UsedBandCount = 0;
};
} // namespace bfast
