#pragma once

#include "core/plan/PlanView.h"

namespace bfast
{
/** Joins what a band declares with the user's no-data value and valid range. */
Source MakeSource(int band, const BandEncoding& encoding, const Settings& settings);

/** Returns the no-data values that such a source has no room for, and that must thus be NaN in a block. */
std::vector<double> SurplusNoData(const BandEncoding& encoding, const Settings& settings);

inline bool IsInteger(SampleType type)
{
  return type != SampleType::Float32 && type != SampleType::Float64;
}

/** Whether a float holds every sample of the type exactly. */
BFAST_HOST_DEVICE constexpr bool IsNarrow(SampleType type)
{
  return type != SampleType::UInt32 && type != SampleType::Int32 && type != SampleType::Float64;
}

/** This is a source's rule for narrow types. It accepts the same numbers, without double precision. */
struct alignas(16) NarrowRule
{
  float lowest, highest;
  float noData, otherNoData;
};

NarrowRule MakeNarrowRule(const Source& source);
} // namespace bfast
