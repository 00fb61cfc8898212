#pragma once

#include "bfast/Plan.h"
#include "bfast/Stack.h"

#include <array>

namespace bfast
{
/** The keys of the applications' choices, in the order of the enumerations. */
inline constexpr std::array HistoryKeys{"roc", "all", "from", "bp"};
inline constexpr std::array ProcessKeys{"mosum", "cusum", "anomaly"};
inline constexpr std::array DirectionKeys{"both", "down", "up"};

/** The metadata item that records a key: BFAST_VALID_MIN for valid.min. */
std::string ItemOfKey(const std::string& key);

/** The version, the settings and the range of the dates, as BFAST_ items for an output's metadata. */
Metadata DescribeRun(const Plan& plan, const TimeAxis& axis);
} // namespace bfast
