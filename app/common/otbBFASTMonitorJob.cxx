#include "otbBFASTMonitorJob.h"

#include "bfast/Error.h"
#include "output/Provenance.h"

namespace otb::Wrapper
{
namespace
{
bfast::Settings ReadSettings(const BFASTMonitorJob::Keys& keys)
{
  bfast::Settings settings;
  keys.monitoring.Read(settings);
  keys.model.Read(settings);
  keys.input.Read(settings);
  settings.Check();
  return settings;
}
} // namespace

void BFASTMonitorJob::Keys::Declare()
{
  preset.Declare();
  monitoring.Declare();
  dates.Declare();
  model.Declare();
  input.Declare();
}

BFASTMonitorJob::BFASTMonitorJob(const Keys& keys)
  : settings(ReadSettings(keys)), preset(keys.preset.Read(settings)), input(keys.input.OpenStack()),
    mask(keys.input.OpenMask()), dates(keys.dates.Read(input)), index(bfast::RecordedIndexOf(input.description))
{
  keys.input.LogValues(input, settings);
}

std::vector<std::string> BFASTMonitorJob::Files() const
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
  const std::size_t merged = plan.UsedBands().size() - plan.NewDateCount();
  application.LogInfo(
      Concatenate(plan.HistoryDateCount(), " history dates, ", plan.MonitoringDateCount(), " monitoring dates",
                  plan.GetSettings().window ? Concatenate(" in ", plan.WindowCount(), " windows") : "",
                  merged > 0 ? Concatenate("; ", merged, " bands are averaged with another of their day") : ""));
  if (plan.GetSettings().process != bfast::Process::Anomaly)
    application.LogInfo(Concatenate("Critical value: ", plan.CriticalValue()));
  application.LogWarnings(plan.Warnings());
}
} // namespace otb::Wrapper
