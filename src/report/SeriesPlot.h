#pragma once

#include "report/Curve.h"
#include "report/Figures.h"

namespace bfast
{
/** A sketch is as much of a pixel's working as a small plot has room for. */
struct SeriesSketch
{
  /** The values are NaN where they are missing. */
  Curve observations;
  std::vector<Curve> fits;
};

/** A frame is what a plot shows beside the series. */
struct SeriesFrame
{
  /** The name of the index may be any text, or empty. */
  std::string index;
  /** A line marks this time. */
  std::optional<double> change{};
  /** The calendar years between these times are shaded and named. */
  std::optional<std::pair<double, double>> period{};
  /** The axis has room for at least these values, so that plots can be compared. */
  Stretch room{};
};

/** Draws the sketch for a page. */
std::string DrawSeriesSvg(const SeriesSketch& sketch, const SeriesFrame& frame);
} // namespace bfast
