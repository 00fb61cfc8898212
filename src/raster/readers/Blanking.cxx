#include "raster/readers/Blanking.h"

#include "core/plan/Source.h"

#include <cmath>
#include <type_traits>

namespace bfast
{
namespace
{
/** `Stride` is a constant 1 for planes, whose loops the compiler then vectorises. */
template <class Sample, class Stride, class Value>
void Blank(const Sample* samples, Stride stride, std::ptrdiff_t count, Keep keep, const std::vector<double>& noData,
           Value* __restrict values)
{
  for (std::ptrdiff_t i = 0; i < count; ++i)
    values[i] = static_cast<Value>(samples[i * stride]);
  if (keep.flags != nullptr)
    for (std::ptrdiff_t i = 0; i < count; ++i)
      values[i] = (keep.flags[i] & keep.bits) != 0 ? values[i] : Value{NAN};
  for (const double missing : noData)
    if (const auto stored = static_cast<Value>(missing); stored == missing)
      for (std::ptrdiff_t i = 0; i < count; ++i)
        values[i] = values[i] != stored ? values[i] : Value{NAN};
}

template <class Value>
void Flag(const Value* values, std::ptrdiff_t count, Value lowest, Value highest, std::uint8_t bits,
          std::uint8_t* __restrict flags)
{
  for (std::ptrdiff_t i = 0; i < count; ++i)
    flags[i] |= values[i] >= lowest && values[i] <= highest ? bits : 0;
}
} // namespace

SampleType BlankableTypeOf(SampleType type)
{
  return IsNarrow(type) ? SampleType::Float32 : SampleType::Float64;
}

void CopyBlanked(const BlockView& block, int band, const Keep& keep, const std::vector<double>& noData,
                 std::byte* plane)
{
  VisitSampleType(block.type,
                  [&](auto sample)
                  {
                    using Sample = decltype(sample);
                    using Value =
                        std::conditional_t<sizeof(Sample) < 4 || std::is_same_v<Sample, float>, float, double>;
                    const Sample* samples = static_cast<const Sample*>(block.samples) + band * block.bandStride;
                    auto* values = reinterpret_cast<Value*>(plane);
                    if (block.pixelStride == 1)
                      Blank(samples, std::integral_constant<int, 1>(), block.pixelCount, keep, noData, values);
                    else
                      Blank(samples, block.pixelStride, block.pixelCount, keep, noData, values);
                  });
}

void FlagValuesWithin(const BlockView& plane, double lowest, double highest, std::uint8_t bits, std::uint8_t* flags)
{
  if (plane.type == SampleType::Float64)
    return Flag(static_cast<const double*>(plane.samples), plane.pixelCount, lowest, highest, bits, flags);
  const NarrowRule rule = MakeNarrowRule({0, lowest, highest, NAN, NAN, 1, 0});
  Flag(static_cast<const float*>(plane.samples), plane.pixelCount, rule.lowest, rule.highest, bits, flags);
}
} // namespace bfast
