#include "otbBFASTMapRun.h"

#include "bfast/Error.h"
#include "core/Text.h"
#include "output/Provenance.h"
#include "pipeline/MemoryShares.h"

#include <iomanip>
#include <numeric>
#include <utility>

namespace otb::Wrapper
{
using bfast::Concatenate;
using bfast::Status;

namespace
{
const char* RemedyFor(Status status)
{
  switch (status)
  {
  case Status::NoData:
    return "Check mask, nodata, valid.min and valid.max: they leave no value.";
  case Status::ShortHistory:
    return "Use a later start, a lower order, a larger h, or -history all.";
  case Status::NothingToMonitor:
    return "Use an earlier start or a later end.";
  default:
    return "The history is constant, as with an undeclared fill value (give nodata), or covers too little of the year "
           "(use a lower order).";
  }
}

BFASTMonitorJob OpenJob(const BFASTMapRun::Keys& keys, BFASTImpliedKeys& implied,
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

void BFASTMapRun::Keys::Declare(BFASTApplication& application)
{
  BFASTResumption::Declare(application);
  job.Declare();
  output.Declare();
  engine.Declare();
  application.AddRam();
}

BFASTMapRun::BFASTMapRun(BFASTApplication& application, const Keys& keys, BFASTImpliedKeys& implied,
                         const bfast::EngineChoice& choice)
  : m_App(application),
    m_Resumption(application.HasValue("resume") ? std::make_optional<BFASTResumption>(application) : std::nullopt),
    m_Job(OpenJob(keys, implied, m_Resumption))
{
  if (m_Resumption)
    m_Filter->SetEarlierResult(m_Resumption->Result().image);
  m_Filter->SetInput(m_Job.input.image);
  m_Filter->SetStackDescription(m_Job.input.description);
  if (m_Job.mask)
  {
    m_Filter->SetMask(m_Job.mask->image);
    m_Filter->SetMaskDescription(m_Job.mask->description);
  }
  m_Filter->SetSettings(m_Job.settings);
  m_Filter->SetTimeAxis(m_Job.dates.axis);
  m_Filter->SetEngineChoice(choice);
  m_Filter->SetReadMemory(bfast::ReadShare * m_App.GetParameterDouble("ram"));
  m_Filter->UpdateOutputInformation();

  if (m_Resumption)
    m_Resumption->LogNewDates(m_Filter->GetPlan());
  LogPlan(m_App, m_Filter->GetPlan());
  const bfast::ChosenEngine& chosen = m_Filter->GetEngine();
  if (!chosen.warning.empty())
    m_App.LogWarning(chosen.warning);
  m_App.LogInfo("Engine: " + chosen.engine->Describe() + (chosen.reason.empty() ? "" : ", as " + chosen.reason));
}

bfast::RasterLabels BFASTMapRun::ResultLabels() const
{
  const bfast::Plan& plan = m_Filter->GetPlan();
  const bfast::StackDescription& stack = m_Job.input.description;
  bfast::Metadata items = m_Filter->GetOutput()->GetImageMetadata().ExtraKeys;
  if (!m_Job.preset.empty())
    items["BFAST_PRESET"] = m_Job.preset;
  if (!stack.variable.empty())
    items["BFAST_VARIABLE"] = bfast::Printable(stack.variable);
  if (!m_Job.index.empty())
    items[bfast::InputIndexItem] = m_Job.index;
  if (m_App.HasValue("datelist"))
  {
    std::vector<std::string> dates;
    for (const bfast::Moment& moment : m_Job.dates.axis.moments)
      dates.push_back(moment.ToString());
    items["BFAST_DATELIST"] = bfast::Join(dates, ",");
  }
  const bfast::Metadata inputs{{"in", m_Job.input.givenName},
                               {"mask", m_Job.mask ? m_Job.mask->givenName : ""},
                               {"dates", m_App.OptionalText("dates").value_or("")}};
  bfast::RasterLabels labels{plan.ResultBandNames(), NAN, items, bfast::Place::Of(stack), inputs};
  if (m_Resumption)
    m_Resumption->KeepInputRecord(plan, labels);
  return labels;
}

std::ptrdiff_t BFASTMapRun::RegionMemory() const
{
  return m_App.RamShare(m_Job.input.fastSource.IsNotNull() ? bfast::ResultShare : bfast::PipelineShare);
}

std::ptrdiff_t BFASTMapRun::PixelMemory() const
{
  const auto buffered = [](const BFASTInput& input)
  { return input.fastSource.IsNull() ? input.description.bands.size() : 0; };
  const std::size_t bands = m_Filter->GetPlan().ResultBandNames().size() + buffered(m_Job.input) +
                            (m_Job.mask ? buffered(*m_Job.mask) : 0) +
                            (m_Resumption ? buffered(m_Resumption->Result()) : 0);
  return static_cast<std::ptrdiff_t>(bands * sizeof(float));
}

bfast::Tiling BFASTMapRun::ReadUnit() const
{
  const ImageMetadata& hints = m_Filter->GetOutput()->GetImageMetadata();
  if (!hints.Has(MDNum::TileHintX) || !hints.Has(MDNum::TileHintY))
    return {m_Job.input.description.width, 1};
  return {static_cast<int>(hints[MDNum::TileHintX]), static_cast<int>(hints[MDNum::TileHintY])};
}

void BFASTMapRun::WarnOfFillValues()
{
  if (const std::optional<std::string> warning = m_Filter->GetFillWarning();
      warning && !std::exchange(m_WarnedOfFill, true))
    m_App.LogWarning(*warning);
}

void BFASTMapRun::LogSummary(const BFASTMonitorImageFilter::StatusCounts& counts)
{
  WarnOfFillValues();
  const auto pixels = std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
  for (int status = 0; status < bfast::StatusCount; ++status)
    m_App.LogInfo(Concatenate("Status ", status, ", ", Describe(static_cast<Status>(status)), ": ", counts.at(status),
                              " pixels"));
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - m_Started;
  m_App.LogInfo(Concatenate(pixels, " pixels in ", std::fixed, std::setprecision(2), elapsed.count(),
                            " s: ", std::setprecision(0), static_cast<double>(pixels) / elapsed.count(), " pixels/s"));
  if (const std::string report = m_Filter->GetEngine().engine->TakeReport(); !report.empty())
    m_App.LogInfo(report);

  const auto commonest = static_cast<Status>(std::max_element(counts.begin(), counts.end()) - counts.begin());
  if (pixels > 0 && m_Filter->GetPlan().MonitoringDateCount() > 0 &&
      counts[static_cast<int>(Status::NoBreak)] + counts[static_cast<int>(Status::Break)] == 0)
    m_App.LogWarning(Concatenate("No pixel could be tested. The commonest status is ", static_cast<int>(commonest),
                                 ", ", Describe(commonest), ". ", RemedyFor(commonest)));
}
} // namespace otb::Wrapper
