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

/** Returns the cells from break on. `step` is null for a date on which the process has taken none. */
std::string CellsOfWatch(const WatchStep* step)
{
  constexpr std::array Events{"", "raised", "retracted", "break", "changed", "recovered"};
  if (step == nullptr)
    return ",0,0,,,";
  return Concatenate(step->event == WatchStep::Event::Break ? ",1" : ",0", step->isOnset ? ",1" : ",0",
                     Cell(step->shift), ',', static_cast<int>(step->phase), ',',
                     Events.at(static_cast<std::size_t>(step->event)));
}

std::string SummariseWatch(const PixelReport& report)
{
  const WatchProcess<double>& watch = report.outcome.processes.watch;
  const auto dateOf = [&](double date) { return report.entries[static_cast<int>(date)].moment.ToString(); };
  std::string text = "No break";
  if (watch.breakCount > 0)
    text = Concatenate(watch.breakCount == 1 ? "Break" : Concatenate(watch.breakCount, " breaks, the latest"), " on ",
                       dateOf(watch.crossing), ", onset ", dateOf(watch.onset));
  const Phase phase = watch.GetPhase();
  const std::string since = phase == Phase::Alert       ? " since " + dateOf(watch.raised)
                            : phase == Phase::Recovered ? " since " + dateOf(watch.recovery)
                                                        : "";
  return Concatenate(text, ", magnitude ", std::setprecision(4), report.outcome.magnitude, ". Phase: ", Describe(phase),
                     since, ". Retracted alerts: ", watch.retracted, '.');
}
} // namespace

std::string WritePixelCsv(const PixelReport& report)
{
  constexpr std::array Roles{"unstable", "history", "monitoring", "later", "screened"};
  const bool hasOnset = report.isStepwise;
  std::string text = Concatenate("date,time,band,period,value,fit,residual,process,boundary,break",
                                 hasOnset ? ",onset" : "", report.IsWatched() ? ",shift,phase,event\n" : "\n");
  auto next = report.steps.begin();
  for (std::size_t i = 0; i < report.entries.size(); ++i)
  {
    const PixelReport::Entry& entry = report.entries[i];
    const auto mark = [&](int observation)
    { return report.outcome.status == Status::Break && observation == static_cast<int>(i) ? ",1" : ",0"; };
    const WatchStep* step = next != report.steps.end() && next->observation == static_cast<int>(i) ? &*next++ : nullptr;
    const std::string findings =
        report.IsWatched() ? CellsOfWatch(step)
                           : Concatenate(mark(report.outcome.breakObservation), hasOnset ? mark(report.onset) : "");
    text += Concatenate(entry.moment.Day().ToString(), Cell(entry.moment.Time()), ',', entry.band, ',',
                        Roles.at(static_cast<std::size_t>(entry.role)), Cell(entry.value), Cell(entry.fit),
                        Cell(entry.value - entry.fit), Cell(entry.process), Cell(entry.boundary), findings, '\n');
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
  if (report.IsWatched())
    return SummariseWatch(report);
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
