#include "bfast/Error.h"
#include "report/PixelFiles.h"

#include <array>
#include <iomanip>

namespace bfast
{
std::string WritePixelCsv(const PixelReport& report)
{
  constexpr std::array Roles{"unstable", "history", "monitoring", "later"};
  const auto cell = [](double value) { return std::isnan(value) ? std::string(",") : Concatenate(',', value); };
  std::string text = "date,time,band,period,value,fit,residual,process,boundary,break\n";
  for (std::size_t i = 0; i < report.entries.size(); ++i)
  {
    const PixelReport::Entry& entry = report.entries[i];
    const bool isBreak =
        report.outcome.status == Status::Break && report.outcome.breakObservation == static_cast<int>(i);
    text += Concatenate(entry.moment.Day().ToString(), cell(entry.moment.Time()), ',', entry.band, ',',
                        Roles.at(static_cast<std::size_t>(entry.role)), cell(entry.value), cell(entry.fit),
                        cell(entry.value - entry.fit), cell(entry.process), cell(entry.boundary),
                        isBreak ? ",1\n" : ",0\n");
  }
  return text;
}

std::string Summarise(const PixelReport& report)
{
  const Outcome& outcome = report.outcome;
  if (!outcome.IsTested())
    return Concatenate("Not tested: ", Describe(outcome.status), " (status ", static_cast<int>(outcome.status),
                       "), with ", outcome.historyCount, " observations in the history and ", outcome.monitorCount,
                       " to monitor.");
  const std::string crossing = report.entries[outcome.breakObservation].moment.ToString();
  return Concatenate(outcome.status == Status::Break ? "Break on " + crossing
                     : report.refused                ? "No break (direction or minmag refuses that of " + crossing + ')'
                                                     : "No break",
                     ", magnitude ", std::setprecision(4), outcome.magnitude, ". Stable history from ",
                     report.entries[outcome.historyBegin].moment.ToString(), ", ", outcome.historyCount,
                     " observations.");
}
} // namespace bfast
