#pragma once

#include "core/PlanView.h"

namespace bfast
{
/** Joins what a band declares with the user's no-data value and valid range. */
Source MakeSource(int band, const BandEncoding& encoding, const Settings& settings);
} // namespace bfast
