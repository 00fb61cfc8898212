#pragma once

// These are the sentences in which a run tells its user what it does, be it a command or a function of Python.

#include "bfast/EngineChoice.h"

#include <array>

namespace bfast
{
/** These count a result's pixels by their status. */
using StatusTally = std::array<std::int64_t, StatusCount>;

/** These return lines for the log. */
std::vector<std::string> DescribeDates(const Plan& plan);
std::vector<std::string> DescribeUpdate(const Plan& plan, const Archive& earlier);
std::vector<std::string> DescribeStatuses(const Plan& plan, const StatusTally& counts);
std::string DescribeEngine(const ChosenEngine& chosen);
std::string DescribeAlerts(const AlertCounts& counts);

/** Returns a warning with the likely remedy if no pixel could be tested, and else nothing. */
std::string WarnIfUntested(const Plan& plan, StatusTally counts, bool masksByDate);

/** Without dates or an origin, nothing tells an update's new bands from old ones. This returns the warning that they
 * are taken for the whole series, and throws Error if they are too few for that. */
std::string WarnOfUndatedUpdate(const Archive& earlier, const TimeAxis& axis);
} // namespace bfast
