#pragma once

#include "core/methods/PixelMonitor.h"
#include "core/methods/PixelUpdate.h"

// Haze lowers a whole scene at once, and a clearing only a part of it. So the guard of the process watch measures, on a
// sample of the image, how far most pixels have left their models on each date. docs/method.md has the rule.

namespace bfast
{
/** The sample is the pixels whose column and row are multiples of this step. */
int GuardStep(std::int64_t width, std::int64_t height);

/** This is a part of the sample. Each thread or machine may take one, as the order of the pixels does not matter. */
class GuardSample
{
public:
  /** The plan must outlive the sample. Without a segmenter, -history bp takes the readable one. */
  explicit GuardSample(const Plan& plan, Segmenter* segmenter = nullptr);

  /** For an update, `earlier` has the pixel's bands as Engine::Run takes them. */
  void Add(const BlockView& block, std::ptrdiff_t pixel, const float* earlier);

  /** Each fitted pixel has a record: its limit, and then its departure on each date that is to get a shift. */
  std::vector<float> TakeRecords() { return std::move(m_Records); }

private:
  void Note(double limit, Series residuals);

  const PlanView& m_Plan;
  int m_FirstDate;
  PixelMonitor m_Monitor;
  std::optional<PixelUpdate> m_Update;
  std::vector<double> m_Series;
  std::vector<float> m_Bands;
  std::vector<float> m_Records;
};

/** Takes the records of all parts, joined in any order. An update keeps the shifts of its closed dates. */
GuardFindings FindShifts(const Plan& plan, const std::vector<float>& joined);

/** Throws Error if the plan awaits the guard, since an engine would then silently do without it. */
void RequireGuarded(const Plan& plan);
} // namespace bfast
