#include "otbBFASTMapApplication.h"

#include "bfast/Error.h"
#include "output/Provenance.h"
#include "output/QgisStyle.h"
#include "output/StagedFile.h"
#include "pipeline/MemoryShares.h"

#include <iomanip>
#include <numeric>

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
} // namespace

void BFASTMapApplication::AddMapParameters()
{
  AddModelParameters();
  AddOptional(ParameterType_String, "layers", "Further bands",
              "Separated by commas, and appended in that order: " + bfast::AllLayerNames() + '.');
  AddFlag("style", "Write a QGIS style",
          "Writes a .qml file beside the output, with which QGIS shows break dates on a colour ramp.", false);
  AddOptions(
      "engine", "Engine", "What computes.",
      {{"auto", "A GPU where one is worth starting and faster, else the CPU"}, {"cpu", "CPU"}, {"cuda", "NVIDIA GPU"}});
  AddInteger("engine.cuda.device", "GPU", "The CUDA device's number, from 0.", 0);
  AddRam();
}

bfast::EngineChoice BFASTMapApplication::ReadEngineChoice()
{
  const int device = GetParameterInt("engine.cuda.device");
  if (device < 0)
    bfast::Fail("engine.cuda.device must be 0 or more, not ", device, '.');
  return {static_cast<bfast::EngineKind>(GetParameterInt("engine")), device};
}

void BFASTMapApplication::PrepareFilter(const bfast::EngineChoice& choice)
{
  m_Started = std::chrono::steady_clock::now();
  m_WarnedOfFill = false;
  std::vector<bfast::Layer> layers = bfast::ParseLayers(OptionalText("layers").value_or(""));
  m_Job = OpenJob();
  m_Job->settings.layers = std::move(layers);

  m_Filter = BFASTMonitorImageFilter::New();
  m_Filter->SetInput(m_Job->input.image);
  m_Filter->SetStackDescription(m_Job->input.description);
  if (m_Job->mask)
    m_Filter->SetMask(m_Job->mask->image);
  m_Filter->SetSettings(m_Job->settings);
  m_Filter->SetTimeAxis(m_Job->dates.axis);
  m_Filter->SetEngineChoice(choice);
  m_Filter->SetReadMemory(bfast::ReadShare * GetParameterDouble("ram"));
  m_Filter->UpdateOutputInformation();

  LogJob(*m_Job, m_Filter->GetPlan());
  const bfast::ChosenEngine& chosen = m_Filter->GetEngine();
  if (!chosen.warning.empty())
    LogWarning(chosen.warning);
  LogInfo("Engine: " + chosen.engine->Describe() + (chosen.reason.empty() ? "" : ", as " + chosen.reason));
}

bfast::RasterLabels BFASTMapApplication::ResultLabels() const
{
  const bfast::Plan& plan = m_Filter->GetPlan();
  const bfast::StackDescription& stack = m_Job->input.description;
  // OTB's writer drops a grid's rotation.
  return {plan.ResultBandNames(), NAN, bfast::DescribeRun(plan, m_Job->dates.axis), stack.geoTransform,
          stack.geoTransform ? stack.crs : ""};
}

std::ptrdiff_t BFASTMapApplication::RegionMemory() const
{
  return RamShare(m_Job->input.fastSource.IsNotNull() ? bfast::ResultShare : bfast::PipelineShare);
}

bfast::Tiling BFASTMapApplication::ReadUnit() const
{
  const ImageMetadata& hints = m_Filter->GetOutput()->GetImageMetadata();
  if (!hints.Has(MDNum::TileHintX) || !hints.Has(MDNum::TileHintY))
    return {m_Job->input.description.width, 1};
  return {static_cast<int>(hints[MDNum::TileHintX]), static_cast<int>(hints[MDNum::TileHintY])};
}

void BFASTMapApplication::WriteStyleBeside(const std::string& result)
{
  if (GetParameterInt("style") == 0)
    return;
  bfast::StagedFile style(std::filesystem::path(result).replace_extension(".qml").string());
  style.Write(bfast::MakeQgisStyle(m_Filter->GetPlan()));
  style.Commit();
}

void BFASTMapApplication::WarnOfFillValues()
{
  if (const std::optional<std::string> warning = m_Filter->GetFillWarning();
      warning && !std::exchange(m_WarnedOfFill, true))
    LogWarning(*warning);
}

void BFASTMapApplication::LogSummary(const BFASTMonitorImageFilter::StatusCounts& counts)
{
  WarnOfFillValues();
  const auto pixels = std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
  for (int status = 0; status < bfast::StatusCount; ++status)
    LogInfo(Concatenate("Status ", status, ", ", Describe(static_cast<Status>(status)), ": ", counts.at(status),
                        " pixels"));
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - m_Started;
  LogInfo(Concatenate(pixels, " pixels in ", std::fixed, std::setprecision(2), elapsed.count(),
                      " s: ", std::setprecision(0), static_cast<double>(pixels) / elapsed.count(), " pixels/s"));
  if (const std::string report = m_Filter->GetEngine().engine->TakeReport(); !report.empty())
    LogInfo(report);

  const auto commonest = static_cast<Status>(std::max_element(counts.begin(), counts.end()) - counts.begin());
  if (pixels > 0 && counts[static_cast<int>(Status::NoBreak)] + counts[static_cast<int>(Status::Break)] == 0)
    LogWarning(Concatenate("No pixel could be tested. The commonest status is ", static_cast<int>(commonest), ", ",
                           Describe(commonest), ". ", RemedyFor(commonest)));
}
} // namespace otb::Wrapper
