#pragma once

#include "bfast/Time.h"

#include <optional>
#include <string>

// An instant is a number of seconds since 1970, in UTC.

namespace bfast::scenes
{
/** Reads a date with a time, as in 2023-06-01T10:00:31+02:00 or 20230601T100031, at the start of the text. */
std::optional<double> ReadInstant(const std::string& text);

Date DayOfInstant(double instant);

/** Writes the form that RFC 3339 asks for. */
std::string FormatInstant(double instant);

double InstantNow();
} // namespace bfast::scenes
