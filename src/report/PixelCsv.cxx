#include "bfast/Error.h"
#include "report/PixelFiles.h"

#include <array>
#include <iomanip>

namespace bfast
{
namespace
{
std::string Cell(double value)
{
  return std::isnan(value) ? std::string(",") : Concatenate(',', value);
}
} // namespace

std::string WritePixelCsv(const PixelReport& report)
{
  constexpr std::array Roles{"unstable", "history", "monitoring", "later", "screened"};
  const bool hasOnset = report.isStepwise;
  std::string text =
      Concatenate("date,time,band,period,value,fit,residual,process,boundary,break", hasOnset ? ",onset\n" : "\n");
  for (std::size_t i = 0; i < report.entries.size(); ++i)
  {
    const PixelReport::Entry& entry = report.entries[i];
    const auto mark = [&](int observation)
    { return report.outcome.status == Status::Break && observation == static_cast<int>(i) ? ",1" : ",0"; };
    text += Concatenate(entry.moment.Day().ToString(), Cell(entry.moment.Time()), ',', entry.band, ',',
                        Roles.at(static_cast<std::size_t>(entry.role)), Cell(entry.value), Cell(entry.fit),
                        Cell(entry.value - entry.fit), Cell(entry.process), Cell(entry.boundary),
                        mark(report.outcome.breakObservation), hasOnset ? mark(report.onset) : "", '\n');
  }
  return text;
}

std::string WritePixelCsv(const LiteReport& report)
{
  std::string text = "date,time,band,segment,value,fit,residual,break,magnitude\n";
  auto next = report.outcome.breaks.begin();
  for (int i = 0; i < static_cast<int>(report.entries.size()); ++i)
  {
    const LiteReport::Entry& entry = report.entries[i];
    const PixelLite::Break* found = next != report.outcome.breaks.end() && next->observation == i ? &*next++ : nullptr;
    text += Concatenate(entry.moment.Day().ToString(), Cell(entry.moment.Time()), ',', entry.band,
                        entry.segment > 0 ? Cell(entry.segment) : ",", Cell(entry.value), Cell(entry.fit),
                        Cell(entry.value - entry.fit), found != nullptr && found->isAccepted ? ",1" : ",0",
                        Cell(found != nullptr ? found->magnitude : NAN), '\n');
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
  const std::string run = report.onset >= 0    ? ", onset " + report.entries[report.onset].moment.ToString()
                          : report.pending > 0 ? Concatenate(", ", report.pending, " pending")
                                               : "";
  const std::string limit = report.limit > 0 ? Concatenate(", limit ", std::setprecision(4), report.limit) : "";
  return Concatenate(broken           ? "Break on " + crossing
                     : report.refused ? "No break (direction or minmag refuses that of " + crossing + ')'
                                      : "No break",
                     run, ", magnitude ", std::setprecision(4), outcome.magnitude, limit, ". Stable history from ",
                     report.entries[outcome.historyBegin].moment.ToString(), ", ", outcome.historyCount,
                     " observations.");
}

std::string Summarise(const LiteReport& report)
{
  const PixelLite::Outcome& outcome = report.outcome;
  if (!outcome.IsTested())
    return Concatenate("Not tested: ", report.status, " (status ", static_cast<int>(outcome.status), "), with ",
                       outcome.validCount, " observations.");
  const int accepted = outcome.AcceptedCount();
  const int refused = static_cast<int>(outcome.breaks.size()) - accepted;
  std::string text = "No break";
  if (const PixelLite::Break* largest = outcome.Largest())
    text = Concatenate(accepted == 1 ? "Break" : Concatenate(accepted, " breaks, the largest"), " after ",
                       report.entries[largest->observation].moment.ToString(), ", magnitude ", std::setprecision(4),
                       largest->magnitude);
  return Concatenate(text, refused > 0 ? Concatenate(" (direction or minmag refuses ", refused, ')') : "", ". ",
                     outcome.validCount, " observations in ", outcome.fits.size(),
                     outcome.fits.size() == 1 ? " segment." : " segments.");
}
} // namespace bfast
