#pragma once

#include "report/LiteReport.h"
#include "report/PixelReport.h"

#include <string>

namespace bfast
{
/** What BFASTPixel shows of one pixel. */
struct PixelFiles
{
  std::string svg, csv, summary;
  bool contradictsStored;
};

/** Runs the plan's method on the pixel, and compares the outcome with those bands of a result that are given. */
PixelFiles ExplainPixel(const Plan& plan, const BlockView& pixel, const std::string& title, const StoredBands& stored);

/** Two panels over calendar time: observations and fit; process and boundary. The title may be any text. */
std::string DrawPixelSvg(const PixelReport& report, const std::string& title);
/** The lower panel has the residuals. */
std::string DrawPixelSvg(const LiteReport& report, const std::string& title);

/** One row a date. */
std::string WritePixelCsv(const PixelReport& report);
std::string WritePixelCsv(const LiteReport& report);

/** The outcome in a sentence. */
std::string Summarise(const PixelReport& report);
std::string Summarise(const LiteReport& report);
} // namespace bfast
