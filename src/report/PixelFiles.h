#pragma once

#include "report/PixelReport.h"

#include <string>

namespace bfast
{
/** Two panels over calendar time: observations and fit; process and boundary. The title may be any text. */
std::string DrawPixelSvg(const PixelReport& report, const std::string& title);

/** One row a date. */
std::string WritePixelCsv(const PixelReport& report);

/** The outcome in a sentence. */
std::string Summarise(const PixelReport& report);
} // namespace bfast
