#include "run/otbBFASTMonitorRun.h"

#include "otbBFASTMonitorImageFilter.h"

namespace otb::Wrapper
{
namespace
{
BFASTMonitorJob OpenJob(const BFASTMonitorRun::Keys& keys, BFASTImpliedKeys& implied,
                        const std::optional<BFASTResumption>& resumption)
{
  const bfast::Metadata recorded = resumption ? resumption->RecordedKeys() : bfast::Metadata();
  keys.job.preset.Imply(implied, recorded);
  if (resumption)
    implied.Take(recorded, resumption->Result().givenName);
  BFASTMonitorJob job(keys.job);
  job.settings.layers = keys.output.ReadLayers();
  if (resumption)
    resumption->Complete(job, implied);
  return job;
}
} // namespace

void BFASTMonitorRun::Keys::Declare(BFASTApplication& application)
{
  BFASTResumption::Declare(application);
  job.Declare();
  output.Declare();
  engine.Declare();
  application.AddRam();
}

BFASTMonitorRun::BFASTMonitorRun(BFASTApplication& application, const Keys& keys, BFASTImpliedKeys& implied,
                                 const bfast::EngineChoice& choice)
  : BFASTMapRun(application),
    m_Resumption(application.HasValue("resume") ? std::make_optional<BFASTResumption>(application) : std::nullopt),
    m_Job(OpenJob(keys, implied, m_Resumption))
{
  const auto filter = BFASTMonitorImageFilter::New();
  if (m_Resumption)
    filter->SetEarlierResult(m_Resumption->Result().image);
  filter->SetSettings(m_Job.settings);
  filter->SetEngineChoice(choice);
  Connect(*filter, m_Job);
  if (m_Resumption)
    m_Resumption->LogNewDates(filter->GetPlan());
  LogPlanAndEngine();
}

bfast::RasterLabels BFASTMonitorRun::ResultLabels() const
{
  bfast::RasterLabels labels = BFASTMapRun::ResultLabels();
  if (!m_Job.preset.empty())
    labels.metadata["BFAST_PRESET"] = m_Job.preset;
  if (m_Resumption)
    m_Resumption->KeepInputRecord(Filter().GetPlan(), labels);
  return labels;
}

const char* BFASTMonitorRun::RemedyFor(bfast::Status status) const
{
  switch (status)
  {
  case bfast::Status::ShortHistory:
    return "Use a later start, a lower order, a larger h, or -history all.";
  case bfast::Status::NothingToMonitor:
    return "Use an earlier start or a later end.";
  default:
    return "The history is constant, as with an undeclared fill value (give nodata), or covers too little of the year "
           "(use a lower order).";
  }
}
} // namespace otb::Wrapper
