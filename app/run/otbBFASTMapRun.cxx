#include "run/otbBFASTMapRun.h"

#include "bfast/Error.h"
#include "core/methods/RunText.h"
#include "output/InputRecord.h"
#include "output/QgisStyle.h"
#include "output/StagedFile.h"
#include "pipeline/MemoryShares.h"
#include "pipeline/otbBFASTMethodImageFilter.h"
#include "text/Text.h"

#include <iomanip>
#include <numeric>
#include <utility>

namespace otb::Wrapper
{
using bfast::Concatenate;

void BFASTMapRun::Declare(BFASTApplication& application, const std::string& methodName)
{
  const std::shared_ptr<const bfast::Method> method = bfast::MakeMethod(methodName);
  if (method->CanResume())
    BFASTResumption::Declare(application);
  application.AddKeys(method->GetKeys(), bfast::Key::Shared | bfast::Key::OfMaps);
  BFASTDatedStack::Declare(application);
  application.AddKeys(method->GetKeys(), bfast::Key::OfMaps);
  application.AddKeys(method->GetKeys());
  if (method->CanJoin())
    application.AddOptional(ParameterType_InputImage, "with", "Result of a second sensor, for the layer joint",
                            "It must be on the same grid. Each update names it again.");
  application.AddFlag("style", "Show the result in colours",
                      "Writes a QGIS style, NAME.qml, beside the output. It shows the layer phase if there is one, and "
                      "else the break dates.",
                      false);
  application.SetQgisDefault("style", "true");
  if (bfast::EngineChoice choice; method->HasTunedEngines())
    for (const bfast::Key& key : bfast::KeysOf(choice))
      application.AddKey(key);
  application.AddRam();
}

BFASTMapRun::BFASTMapRun(BFASTApplication& application, const std::string& methodName, std::optional<int> localRank,
                         const bfast::Team& team)
  : m_App(application)
{
  bfast::EngineChoice choice;
  const bfast::Keys engineKeys = bfast::KeysOf(choice);
  bfast::Settle(engineKeys, application.GivenValues(engineKeys));
  choice.cudaDevice += localRank.value_or(0);
  choice.wrapDevice = localRank.has_value();

  const std::shared_ptr<bfast::Method> method = bfast::MakeMethod(methodName);
  const bfast::KeyValues given = application.GivenValues(method->GetKeys());
  BFASTRecordedInput recorded(application);
  if (method->CanResume() && application.HasValue("resume"))
  {
    const BFASTInput& earlier = m_Resumption.emplace(application).Result();
    bfast::SettleForUpdate(*method, given, earlier.description.metadata);
    recorded.Take(m_Resumption->RecordedInput(), earlier.givenName);
  }
  else
    method->Settle(given);
  m_Stack.emplace(application, *method);
  if (m_Resumption)
    m_Resumption->Check(*m_Stack, recorded);
  if (method->CanJoin() && application.HasValue("with"))
    m_Other.emplace(application, "with");
  if (!m_Resumption && method->PlanSettings().UsesGuard())
    application.LogInfo("The guard against haze reads its sample of the whole input first");
  Connect(method, choice, team);
  LogPlanAndEngine();
  m_Labels = MakeLabels();
  if (!IsIdle())
    return;
  m_Resumption->LogAlerts(m_Filter->GetPlan(), {});
  m_Resumption->Unlock();
}

std::vector<std::string> BFASTMapRun::InputFiles() const
{
  std::vector<std::string> files = Stack().Files();
  if (m_Other)
    files.insert(files.end(), m_Other->description.files.begin(), m_Other->description.files.end());
  return files;
}

void BFASTMapRun::Connect(const std::shared_ptr<const bfast::Method>& method, const bfast::EngineChoice& choice,
                          const bfast::Team& team)
{
  const auto filter = BFASTMethodImageFilter::New();
  m_Filter = filter.GetPointer();
  filter->SetMethod(method, choice, team);
  filter->SetInput(Stack().input.image);
  filter->SetStackDescription(Stack().input.description);
  if (const std::optional<BFASTInput>& mask = Stack().mask)
  {
    filter->SetMask(mask->image);
    filter->SetMaskDescription(mask->description);
  }
  if (m_Resumption)
    filter->SetEarlierResult(m_Resumption->Result().image);
  if (m_Other)
    filter->SetOtherResult(m_Other->image);
  filter->SetTimeAxis(Stack().dates.axis);
  filter->SetReadMemory(bfast::ReadShare * m_App.GetParameterDouble("ram"));
  filter->UpdateOutputInformation();
}

void BFASTMapRun::LogPlanAndEngine() const
{
  if (m_Resumption)
    m_Resumption->LogNewDates(m_Filter->GetPlan());
  LogPlan(m_App, m_Filter->GetPlan());
  const bfast::ChosenEngine& chosen = m_Filter->GetEngine();
  if (!chosen.warning.empty())
    m_App.LogWarning(chosen.warning);
  m_App.LogInfo(bfast::DescribeEngine(chosen));
}

bfast::RasterLabels BFASTMapRun::MakeLabels() const
{
  const bfast::Plan& plan = m_Filter->GetPlan();
  const bfast::StackDescription& stack = Stack().input.description;
  bfast::Metadata items = m_Filter->GetOutput()->GetImageMetadata().ExtraKeys;
  if (!stack.variable.empty())
    items["BFAST_VARIABLE"] = bfast::Printable(stack.variable);
  if (!Stack().index.empty())
    items[bfast::InputIndexItem] = Stack().index;
  for (const char* key : {"maskvalues", "masklayer"})
    if (m_App.HasValue(key))
      items[bfast::ItemOfKey(key)] = bfast::Printable(m_App.GetParameterString(key));
  if (m_App.HasValue("datelist"))
  {
    std::vector<std::string> dates;
    for (const bfast::Moment& moment : Stack().dates.axis.moments)
      dates.push_back(moment.ToString());
    items["BFAST_DATELIST"] = bfast::Join(dates, ",");
  }
  const bfast::Metadata inputs{{"in", Stack().input.givenName},
                               {"mask", Stack().mask ? Stack().mask->givenName : ""},
                               {"dates", m_App.OptionalText("dates").value_or("")}};
  bfast::RasterLabels labels{plan.ResultBandNames(), NAN, items, bfast::Place::Of(stack), inputs};
  if (m_Resumption)
    m_Resumption->KeepInputRecord(plan, labels);
  if (m_Other)
    labels.inputs["with"] = m_Other->givenName;
  return labels;
}

std::ptrdiff_t BFASTMapRun::RegionMemory() const
{
  return m_App.RamShare(Stack().input.IsReadInBlocks() ? bfast::ResultShare : bfast::PipelineShare);
}

std::ptrdiff_t BFASTMapRun::PixelMemory() const
{
  const auto buffered = [](const BFASTInput& input)
  { return input.IsReadInBlocks() ? 0 : input.description.bands.size(); };
  const std::size_t bands = m_Filter->GetPlan().ResultBandNames().size() + buffered(Stack().input) +
                            (Stack().mask ? buffered(*Stack().mask) : 0) +
                            (EarlierResult() != nullptr ? buffered(*EarlierResult()) : 0) +
                            (m_Other ? buffered(*m_Other) : 0);
  return static_cast<std::ptrdiff_t>(bands * sizeof(float));
}

bfast::Tiling BFASTMapRun::ReadUnit() const
{
  const ImageMetadata& hints = m_Filter->GetOutput()->GetImageMetadata();
  if (!hints.Has(MDNum::TileHintX) || !hints.Has(MDNum::TileHintY))
    return {Stack().input.description.width, 1};
  return {static_cast<int>(hints[MDNum::TileHintX]), static_cast<int>(hints[MDNum::TileHintY])};
}

void BFASTMapRun::WarnOfFillValues()
{
  if (const std::optional<std::string> warning = m_Filter->GetFillWarning();
      warning && !std::exchange(m_WarnedOfFill, true))
    m_App.LogWarning(*warning +
                     (m_Resumption ? " This update has taken them in: to be rid of them, make the state again." : ""));
}

void BFASTMapRun::Conclude(const std::string& path, const Counts& counts)
{
  if (m_Resumption)
    m_Resumption->Unlock();
  if (m_App.GetParameterInt("style") != 0)
  {
    bfast::StagedFile style(std::filesystem::path(path).replace_extension(".qml").string());
    style.Write(bfast::MakeQgisStyle(m_Filter->GetPlan()));
    style.Commit();
  }
  LogSummary(counts);
}

void BFASTMapRun::LogSummary(const Counts& counts)
{
  WarnOfFillValues();
  m_App.LogWarnings(m_Filter->GetUnitWarnings());
  const auto pixels = std::accumulate(counts.statuses.begin(), counts.statuses.end(), std::int64_t{0});
  for (const std::string& line : bfast::DescribeStatuses(m_Filter->GetPlan(), counts.statuses))
    m_App.LogInfo(line);
  if (m_Resumption)
    m_Resumption->LogAlerts(m_Filter->GetPlan(), counts.alerts);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - m_Started;
  m_App.LogInfo(Concatenate(pixels, " pixels in ", std::fixed, std::setprecision(2), elapsed.count(),
                            " s: ", std::setprecision(0), static_cast<double>(pixels) / elapsed.count(), " pixels/s"));
  if (const std::string report = m_Filter->GetEngine().engine->TakeReport(); !report.empty())
    m_App.LogInfo(report);
  const bool masksByDate = Stack().mask && Stack().mask->description.bands.size() > 1;
  if (const std::string warning = bfast::WarnIfUntested(m_Filter->GetPlan(), counts.statuses, masksByDate);
      !warning.empty())
    m_App.LogWarning(warning);
}
} // namespace otb::Wrapper
