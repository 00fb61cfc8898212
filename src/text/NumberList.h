#pragma once

#include "text/Text.h"

namespace bfast
{
/** Whether the text is one of the ways to write that a value is missing, such as NA or nothing at all. */
bool MeansMissing(std::string_view text);

/** Whether the text is a number, with a decimal point or a decimal comma. */
bool IsNumeral(std::string_view text);

enum class Thousands
{
  Possible,
  /** The numbers are all small, as degrees are, so a comma is a decimal mark. */
  Impossible,
  /** The numbers may well be large, and from any country, so not even a point is a decimal mark by default. */
  Likely
};

/** Reads a column of numbers, with NaN for the missing ones. The column as a whole must settle whether 1,234 is about
 * one or over a thousand. Throws Error, with `source` and the place, rather than guess. */
std::vector<double> ReadNumbers(const std::vector<PlacedText>& texts, const std::string& source,
                                Thousands thousands = Thousands::Possible);

/** These are the values of a mask that count, as ranges with both their ends. Without any, all but 0 and no-data do. */
using MaskValues = std::vector<std::pair<double, double>>;

/** Reads a list such as "10,20,30-100". Throws Error. */
MaskValues ParseMaskValues(const std::string& text);
} // namespace bfast
