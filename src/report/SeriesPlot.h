#pragma once

#include "report/Curve.h"

namespace bfast
{
/** A sketch is as much of a pixel's working as a small plot has room for. */
struct SeriesSketch
{
  /** The values are NaN where they are missing. */
  Curve observations;
  std::vector<Curve> fits;
};

/** Draws the sketch for a page, with a line at the time of the change, if there is one. The name may be any text. */
std::string DrawSeriesSvg(const SeriesSketch& sketch, std::optional<double> change, const std::string& valueName);
} // namespace bfast
