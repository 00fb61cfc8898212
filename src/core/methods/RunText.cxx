#include "core/methods/RunText.h"

#include "bfast/Error.h"
#include "core/methods/Method.h"
#include "core/plan/Intake.h"
#include "core/settings/Months.h"

#include <algorithm>
#include <utility>

namespace bfast
{
namespace
{
std::string DescribeLaterDates(const Plan& plan)
{
  const PlanView& view = plan.View();
  const std::string last = plan.Observations().back().ToString();
  if (const int count = view.observationCount - view.state->firstLater; count > 0)
    return count == 1 ? "1 new date, " + last : Concatenate(count, " new dates, up to ", last);
  if (plan.NewDateCount() > 0)
    return "no later date";
  const std::vector<int>& months = plan.GetSettings().months;
  return Concatenate("no new date", months.empty() ? "" : " in the months " + FormatMonths(months),
                     view.Wants(Layer::Joint) ? ", so only the layer joint can change" : ", so nothing changes");
}
} // namespace

std::vector<std::string> DescribeDates(const Plan& plan)
{
  std::vector<std::string> lines = plan.GetMethod().DescribePlan(plan);
  if (const std::size_t merged = plan.UsedBands().size() - plan.NewDateCount(); merged > 0)
    lines.at(0) += Concatenate("; ", merged, " bands are averaged with another of their day");
  return lines;
}

std::vector<std::string> DescribeUpdate(const Plan& plan, const Archive& earlier)
{
  std::vector<std::string> lines{"Resuming after " + earlier.bands.back().moment.ToString() + ": " +
                                 DescribeLaterDates(plan)};
  const PlanView& view = plan.View();
  std::vector<Moment> late;
  std::vector<Moment> again;
  for (int i = view.state->firstReplayed; i < view.state->firstLater; ++i)
    if (view.observations[i].sourceCount > 0)
      (view.observations[i].heldBand == 0 ? late : again).push_back(plan.Observations()[i]);
  if (!late.empty())
    lines.push_back("These late scenes are taken in: " + ListDates(late));
  if (!again.empty())
    lines.push_back("These open dates are read again, for the pixels that they lack: " + ListDates(again));
  if (!plan.EmptyDates().empty())
    lines.push_back("These scenes have no valid value, so their dates stay free until a later one is taken in: " +
                    ListDates(plan.EmptyDates()));
  return lines;
}

std::vector<std::string> DescribeStatuses(const Plan& plan, const StatusTally& counts)
{
  std::vector<std::string> lines;
  for (int status = 0; status < StatusCount; ++status)
    if (const std::string meaning = plan.GetMethod().Explain(static_cast<Status>(status)).meaning; !meaning.empty())
      lines.push_back(Concatenate("Status ", status, ", ", meaning, ": ", counts.at(status), " pixels"));
  return lines;
}

std::string DescribeEngine(const ChosenEngine& chosen)
{
  return "Engine: " + chosen.engine->Describe() + (chosen.reason.empty() ? "" : ", as " + chosen.reason);
}

std::string DescribeAlerts(const AlertCounts& counts)
{
  return Concatenate("Alerts in this update: ", counts.raised, " raised, ", counts.confirmed, " confirmed, ",
                     counts.retracted, " retracted",
                     counts.undone > 0 ? Concatenate("; late values have undone ", counts.undone, " breaks") : "");
}

std::string WarnIfUntested(const Plan& plan, StatusTally counts, bool masksByDate)
{
  const std::int64_t tested = counts[static_cast<int>(Status::NoBreak)] + counts[static_cast<int>(Status::Break)];
  if (tested > 0 || counts == StatusTally{} || plan.MonitoringDateCount() == 0)
    return {};
  // A mask may well hide most pixels. What matters is why the others fail.
  const std::int64_t hidden = std::exchange(counts[static_cast<int>(Status::NoData)], 0);
  auto* const most = std::max_element(counts.begin(), counts.end());
  const Status status = *most > 0 ? static_cast<Status>(most - counts.begin()) : Status::NoData;
  const Method::StatusText text = plan.GetMethod().Explain(status);
  const bool mayBeMasked = masksByDate && (status == Status::ShortHistory || status == Status::NothingToMonitor);
  return Concatenate(
      "No pixel could be tested. ", hidden > 0 && *most > 0 ? "Where pixels have values, the" : "The",
      " commonest status is ", static_cast<int>(status), ", ", text.meaning, ". ",
      status == Status::NoData ? "Check mask, nodata, valid.min and valid.max: they leave no value." : text.remedy,
      mayBeMasked ? " First check the mask, which hides each value where it is 0: it must mark the clear ones." : "");
}

std::string WarnOfUndatedUpdate(const Archive& earlier, const TimeAxis& axis)
{
  const std::size_t seen = earlier.bands.size();
  const std::string remedy = Concatenate("If it holds only the next dates, give -origin ",
                                         earlier.bands.back().moment.Time() + 1 / axis.frequency.value(), '.');
  if (axis.moments.size() < seen)
    Fail("The input has no dates, and fewer bands than the ", seen, " that the state has seen. ", remedy);
  return "The input has no dates, and is taken for the whole series, as origin is not given. " + remedy;
}
} // namespace bfast
