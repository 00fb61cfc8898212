#pragma once

// The steps in single precision share these.

#include "kernels/Chunk.h"

namespace bfast::cuda
{
/** One operation is off by at most this share of its result. */
constexpr float Rounding = 0x1p-24F;

/** These take one instruction where IEEE's take a dozen. For normal numbers they err by up to 2 and 4 roundings. */
__device__ inline float QuickInverse([[maybe_unused]] float value)
{
  float result = 0;
  asm("rcp.approx.ftz.f32 %0, %1;" : "=f"(result) : "f"(value));
  return result;
}

__device__ inline float QuickInverseRoot([[maybe_unused]] float value)
{
  float result = 0;
  asm("rsqrt.approx.ftz.f32 %0, %1;" : "=f"(result) : "f"(value));
  return result;
}

/** This has a number for each term of the model, and room to load them in fours. */
template <int FixedTerms>
struct TermVector
{
  __device__ float& operator[](int term) { return numbers[term]; }
  __device__ float operator[](int term) const { return numbers[term]; }

  float numbers[CeilDivide(ModelSize<FixedTerms>::Capacity, 4) * 4] = {};
};

/** Returns the regressors, with `centre` taken off the trend. An `Exact` trend is rounded only after that. */
template <int FixedTerms, bool Exact = false>
__device__ TermVector<FixedTerms> LoadRegressors(const Chunk& chunk, int observation, float centre = 0)
{
  const int fours = CeilDivide(ModelSize<FixedTerms>::Terms(chunk.plan), 4);
  TermVector<FixedTerms> row;
  BFAST_UNROLL
  for (int i = 0; i < fours; ++i)
  {
    const float4 four = __ldg(reinterpret_cast<const float4*>(chunk.single.design) + observation * fours + i);
    row[4 * i] = four.x;
    row[4 * i + 1] = four.y;
    row[4 * i + 2] = four.z;
    row[4 * i + 3] = four.w;
  }
  row[1] = Exact ? row[1] - centre + row[0] : row[1] - centre;
  row[0] = 1;
  return row;
}
} // namespace bfast::cuda
