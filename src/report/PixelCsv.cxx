#include "bfast/Error.h"
#include "report/PixelFiles.h"

#include <array>
#include <iomanip>

namespace bfast
{
std::string WritePixelCsv(const PixelReport& report)
{
  constexpr std::array Roles{"unstable", "history", "monitoring", "later", "screened"};
  const auto cell = [](double value) { return std::isnan(value) ? std::string(",") : Concatenate(',', value); };
  const bool hasOnset = report.settings.process == Process::Anomaly;
  std::string text =
      Concatenate("date,time,band,period,value,fit,residual,process,boundary,break", hasOnset ? ",onset\n" : "\n");
  for (std::size_t i = 0; i < report.entries.size(); ++i)
  {
    const PixelReport::Entry& entry = report.entries[i];
    const auto mark = [&](int observation)
    { return report.outcome.status == Status::Break && observation == static_cast<int>(i) ? ",1" : ",0"; };
    text += Concatenate(entry.moment.Day().ToString(), cell(entry.moment.Time()), ',', entry.band, ',',
                        Roles.at(static_cast<std::size_t>(entry.role)), cell(entry.value), cell(entry.fit),
                        cell(entry.value - entry.fit), cell(entry.process), cell(entry.boundary),
                        mark(report.outcome.breakObservation), hasOnset ? mark(report.outcome.run.onset) : "", '\n');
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
  const bool broken = outcome.status == Status::Break;
  const std::string run = outcome.run.length == 0 ? ""
                          : broken                ? ", onset " + report.entries[outcome.run.onset].moment.ToString()
                                                  : Concatenate(", ", outcome.run.length, " pending");
  const std::string limit = outcome.limit > 0 ? Concatenate(", limit ", std::setprecision(4), outcome.limit) : "";
  return Concatenate(broken           ? "Break on " + crossing
                     : report.refused ? "No break (direction or minmag refuses that of " + crossing + ')'
                                      : "No break",
                     run, ", magnitude ", std::setprecision(4), outcome.magnitude, limit, ". Stable history from ",
                     report.entries[outcome.historyBegin].moment.ToString(), ", ", outcome.historyCount,
                     " observations.");
}
} // namespace bfast
