#include "run/otbBFASTMapRun.h"

#include "bfast/Error.h"
#include "output/Provenance.h"
#include "pipeline/MemoryShares.h"
#include "text/Text.h"

#include <iomanip>
#include <numeric>
#include <utility>

namespace otb::Wrapper
{
using bfast::Concatenate;
using bfast::Status;

void BFASTMapRun::Connect(BFASTImageFilter& filter, const BFASTJob& job)
{
  m_Filter = &filter;
  filter.SetInput(job.input.image);
  filter.SetStackDescription(job.input.description);
  if (job.mask)
  {
    filter.SetMask(job.mask->image);
    filter.SetMaskDescription(job.mask->description);
  }
  filter.SetTimeAxis(job.dates.axis);
  filter.SetReadMemory(bfast::ReadShare * m_App.GetParameterDouble("ram"));
  filter.UpdateOutputInformation();
}

void BFASTMapRun::LogPlanAndEngine() const
{
  LogPlan(m_App, m_Filter->GetPlan());
  const bfast::ChosenEngine& chosen = m_Filter->GetEngine();
  if (!chosen.warning.empty())
    m_App.LogWarning(chosen.warning);
  m_App.LogInfo("Engine: " + chosen.engine->Describe() + (chosen.reason.empty() ? "" : ", as " + chosen.reason));
}

bfast::RasterLabels BFASTMapRun::ResultLabels() const
{
  const bfast::Plan& plan = m_Filter->GetPlan();
  const bfast::StackDescription& stack = Job().input.description;
  bfast::Metadata items = m_Filter->GetOutput()->GetImageMetadata().ExtraKeys;
  if (!stack.variable.empty())
    items["BFAST_VARIABLE"] = bfast::Printable(stack.variable);
  if (!Job().index.empty())
    items[bfast::InputIndexItem] = Job().index;
  if (m_App.HasValue("datelist"))
  {
    std::vector<std::string> dates;
    for (const bfast::Moment& moment : Job().dates.axis.moments)
      dates.push_back(moment.ToString());
    items["BFAST_DATELIST"] = bfast::Join(dates, ",");
  }
  const bfast::Metadata inputs{{"in", Job().input.givenName},
                               {"mask", Job().mask ? Job().mask->givenName : ""},
                               {"dates", m_App.OptionalText("dates").value_or("")}};
  return {plan.ResultBandNames(), NAN, items, bfast::Place::Of(stack), inputs};
}

std::ptrdiff_t BFASTMapRun::RegionMemory() const
{
  return m_App.RamShare(Job().input.IsReadInBlocks() ? bfast::ResultShare : bfast::PipelineShare);
}

std::ptrdiff_t BFASTMapRun::PixelMemory() const
{
  const auto buffered = [](const BFASTInput& input)
  { return input.IsReadInBlocks() ? 0 : input.description.bands.size(); };
  const std::size_t bands = m_Filter->GetPlan().ResultBandNames().size() + buffered(Job().input) +
                            (Job().mask ? buffered(*Job().mask) : 0) +
                            (EarlierResult() != nullptr ? buffered(*EarlierResult()) : 0);
  return static_cast<std::ptrdiff_t>(bands * sizeof(float));
}

bfast::Tiling BFASTMapRun::ReadUnit() const
{
  const ImageMetadata& hints = m_Filter->GetOutput()->GetImageMetadata();
  if (!hints.Has(MDNum::TileHintX) || !hints.Has(MDNum::TileHintY))
    return {Job().input.description.width, 1};
  return {static_cast<int>(hints[MDNum::TileHintX]), static_cast<int>(hints[MDNum::TileHintY])};
}

void BFASTMapRun::WarnOfFillValues()
{
  if (const std::optional<std::string> warning = m_Filter->GetFillWarning();
      warning && !std::exchange(m_WarnedOfFill, true))
    m_App.LogWarning(*warning);
}

void BFASTMapRun::Conclude(const std::string& path, const BFASTImageFilter::StatusCounts& counts)
{
  BFASTOutputKeys(m_App).WriteStyleBeside(path, m_Filter->GetPlan());
  LogSummary(counts);
}

void BFASTMapRun::LogSummary(const BFASTImageFilter::StatusCounts& counts)
{
  WarnOfFillValues();
  const auto pixels = std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
  for (int status = 0; status < bfast::StatusCount; ++status)
    if (static_cast<Status>(status) != Status::NothingToMonitor || m_Filter->GetPlan().GetLiteSettings() == nullptr)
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
                                 ", ", Describe(commonest), ". ",
                                 commonest == Status::NoData
                                     ? "Check mask, nodata, valid.min and valid.max: they leave no value."
                                     : RemedyFor(commonest)));
}
} // namespace otb::Wrapper
