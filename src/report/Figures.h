#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

// These are the colours and the forms of numbers that maps, pages and logs share.

namespace bfast
{
/** A colour is red, green and blue. */
using Colour = std::array<std::uint8_t, 3>;

/** These values of an index are at the ends of its colours, or of a plot's axis. */
struct Stretch
{
  /** NaN changes nothing. */
  void Include(double value) { *this = {std::fmin(lowest, value), std::fmax(highest, value)}; }

  double lowest = NAN, highest = NAN;
};

/** This is for land that was tested and has not changed. */
constexpr Colour CalmColour{222, 235, 218};

/** Returns the colour of a date, from dark blue at 0, the beginning of a period, to orange at 1, its end. */
Colour ColourOfTime(double share);
/** Returns the colour of an index, from bare soil at 0 to forest at 1. */
Colour ColourOfIndex(double share);
Colour Blend(const Colour& from, const Colour& to, double share);
/** Writes #rrggbb. */
std::string ToCss(const Colour& colour);
/** Writes one of the two ramps as a background. */
std::string ToCssRamp(Colour (*colourOf)(double));

/** Writes a number for people to read, with commas between its thousands. */
std::string FormatGrouped(double value, int decimals);
/** Writes two decimals. What would round to 0, and is not, becomes <0.01. */
std::string FormatHectares(double hectares);

/** Returns the lines of a table for a log, with the first column to the left and the others to the right. */
std::vector<std::string> AlignColumns(const std::vector<std::vector<std::string>>& rows);
} // namespace bfast
