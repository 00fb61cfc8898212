#include "run/otbBFASTMonitorJob.h"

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

BFASTMonitorJob::BFASTMonitorJob(const Keys& keys) : BFASTMonitorJob(keys, ReadSettings(keys)) {}

BFASTMonitorJob::BFASTMonitorJob(const Keys& keys, bfast::Settings checked)
  : BFASTJob(keys.input, keys.dates, checked), settings(std::move(checked)), preset(keys.preset.Read(settings))
{
}
} // namespace otb::Wrapper
