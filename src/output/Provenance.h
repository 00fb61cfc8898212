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
inline constexpr std::array CriterionKeys{"lwz", "bic"};

/** The metadata item that records a key: BFAST_VALID_MIN for valid.min. */
std::string ItemOfKey(const std::string& key);

using KeyValues = std::vector<std::pair<std::string, std::string>>;

/** The applications' keys that give these settings. One that is not set, or does not apply, is empty: results do not
 * record it, and so the MPI parts of a release without that key still match. */
KeyValues KeysOf(const Settings& settings);

/** The version, the settings and the range of the dates, as BFAST_ items for an output's metadata. */
Metadata DescribeRun(const Plan& plan, const TimeAxis& axis);

/** What every output says of the program that made it. */
Metadata DescribeProgram();

/** Where a stack of BFASTStack says its index, and a result that of its input. */
inline constexpr const char* IndexItem = "BFAST_INDEX";
inline constexpr const char* InputIndexItem = "BFAST_IN_INDEX";

/** Of the stack or of its sources; empty if none says one. Throws Error if they differ. */
std::string RecordedIndexOf(const StackDescription& stack);
} // namespace bfast
