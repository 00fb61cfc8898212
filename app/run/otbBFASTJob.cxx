#include "run/otbBFASTJob.h"

#include "bfast/Error.h"
#include "output/Provenance.h"

namespace otb::Wrapper
{
BFASTJob::BFASTJob(const BFASTInputKeys& inputKeys, const BFASTDateKeys& dateKeys, const bfast::Settings& settings)
  : input(inputKeys.OpenStack()), mask(inputKeys.OpenMask()), dates(dateKeys.Read(input)),
    index(bfast::RecordedIndexOf(input.description))
{
  inputKeys.LogValues(input, settings);
}

std::vector<std::string> BFASTJob::Files() const
{
  std::vector<std::string> files = input.description.files;
  if (mask)
    files.insert(files.end(), mask->description.files.begin(), mask->description.files.end());
  if (!dates.file.empty())
    files.push_back(dates.file);
  return files;
}

void LogPlan(BFASTApplication& application, const bfast::Plan& plan)
{
  using bfast::Concatenate;
  const bool isLite = plan.GetLiteSettings() != nullptr;
  const std::vector<bfast::Moment>& dates = plan.Observations();
  const std::string periods =
      isLite
          ? Concatenate(dates.size(), " dates to segment, ", dates.front().ToString(), " to ", dates.back().ToString())
          : Concatenate(plan.HistoryDateCount(), " history dates, ", plan.MonitoringDateCount(), " monitoring dates",
                        plan.GetSettings().window ? Concatenate(" in ", plan.WindowCount(), " windows") : "");
  const std::size_t merged = plan.UsedBands().size() - plan.NewDateCount();
  application.LogInfo(periods +
                      (merged > 0 ? Concatenate("; ", merged, " bands are averaged with another of their day") : ""));
  if (!isLite && plan.GetSettings().process != bfast::Process::Anomaly)
    application.LogInfo(Concatenate("Critical value: ", plan.CriticalValue()));
  application.LogWarnings(plan.Warnings());
}
} // namespace otb::Wrapper
