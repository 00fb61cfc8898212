#pragma once

#include "report/LiteReport.h"
#include "report/PixelReport.h"
#include "report/SeriesPlot.h"

#include <string>

namespace bfast
{
/** This is what BFASTPixel shows of one pixel. */
struct PixelFiles
{
  std::string svg, csv, summary;
  bool contradictsStored;
  std::vector<std::string> warnings;
  SeriesSketch sketch;
};

/** Runs the plan's method on the pixel, and compares the outcome with those bands of a result that are given.
 * The segmenter should be that of the maps, as the readable one is slow on a long series. */
PixelFiles ExplainPixel(const Plan& plan, const BlockView& pixel, const std::string& title, const StoredBands& stored,
                        std::unique_ptr<Segmenter> segmenter);

/** Draws two panels over calendar time: observations and fit; process and boundary. The title may be any text. */
std::string DrawPixelSvg(const PixelReport& report, const std::string& title);
std::string DrawPixelSvg(const LiteReport& report, const std::string& title);

std::string WritePixelCsv(const PixelReport& report);
std::string WritePixelCsv(const LiteReport& report);

std::string Summarise(const PixelReport& report);
std::string Summarise(const LiteReport& report);
} // namespace bfast
