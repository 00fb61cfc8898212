#pragma once

#include "core/methods/Joint.h"
#include "core/methods/RunText.h"

#include <atomic>
#include <optional>

namespace bfast::array
{
/** This is the caller's room for the results, with one entry a pixel in each array. */
struct ResultArrays
{
  /** The bands follow each other. */
  float* bands = nullptr;
  /** The day of each break is counted in ticks from 1970 on, and is NumPy's NaT where there is none. */
  std::int64_t* dates = nullptr;
  std::int64_t ticksPerDay = 1;
};

/** The writer takes results as engines give them, pixel after pixel, and makes a plane of each band. */
class ResultWriter
{
public:
  /** `other` has the breaks for the layer joint, and is null without it. */
  ResultWriter(const Plan& plan, const ResultArrays& arrays, std::ptrdiff_t pixelCount, const double* other);

  /** Many threads may write at once. Throws Error for the bands of a damaged state. */
  void Write(std::ptrdiff_t first, std::vector<float>& results);

  StatusTally StatusCounts() const;

private:
  std::size_t SliceOf(float time) const;
  std::int64_t DateOf(const float* bands) const;

  const PlanView& m_Plan;
  ResultArrays m_Arrays;
  std::ptrdiff_t m_PixelCount;
  const double* m_Other;
  std::optional<Joint> m_Joint;
  /** These have an entry for each observation: its time as a result holds it, and its day. */
  std::vector<float> m_Times;
  std::vector<std::int64_t> m_Days;
  /** The span of the times is cut into equal slices, which lead to their observations faster than a search would. */
  std::vector<int> m_FirstOfSlice;
  float m_SlicesPerYear;
  /** This is the band of the layer break_date, and the number of bands without it. */
  std::ptrdiff_t m_DateBand;
  std::array<std::atomic<std::int64_t>, StatusCount> m_Counts{};
};
} // namespace bfast::array
