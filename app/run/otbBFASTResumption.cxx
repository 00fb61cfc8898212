#include "run/otbBFASTResumption.h"

#include "bfast/Error.h"
#include "core/methods/RunText.h"
#include "output/InputRecord.h"
#include "text/Text.h"

namespace otb::Wrapper
{
namespace
{
std::vector<std::string> ItemsOfInput(const std::string& key)
{
  return {bfast::ItemOfKey(key + ".path"), bfast::ItemOfKey(key + ".relative")};
}

/** Returns the key's file without the options of OTB's extended names. */
std::string FileOfKey(BFASTApplication& application, const std::string& key)
{
  const std::string name = application.GetParameterString(key);
  return name.substr(0, name.find("?&"));
}

bool ReplacesState(BFASTApplication& application)
{
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path state = fs::canonical(FileOfKey(application, "resume"), ignored);
  // Paths are compared and not inodes, since another update may replace the file between two looks at it.
  return !state.empty() && state == fs::canonical(FileOfKey(application, "out"), ignored);
}
} // namespace

void BFASTResumption::Declare(BFASTApplication& application)
{
  application.AddOptional(ParameterType_InputImage, "resume", "Earlier result to update",
                          "One with the layer state; out may be the same file. Its settings apply, and only later "
                          "dates of the input are read. The process watch also takes in late scenes.");
}

BFASTResumption::BFASTResumption(BFASTApplication& application)
  : m_App(application), m_IsInPlace(ReplacesState(application)), m_Lock(Lock()), m_Result(application, "resume"),
    m_Record(bfast::StateRecord::Read(m_Result.description.metadata, m_Result.NameOr("the image")))
{
}

std::shared_ptr<bfast::UpdateLock> BFASTResumption::Lock() const
{
  if (!m_IsInPlace)
    return nullptr;
  // Where there are no locks, the later of two updates still finds that the state has changed, and is refused.
  const std::string state = FileOfKey(m_App, "resume");
  return bfast::UpdateLock::Take(state, [&] { m_App.LogInfo("Waiting for another update of " + state + " to end"); });
}

bool BFASTResumption::IsUpToDate(const bfast::Plan& plan, const bfast::Metadata& items) const
{
  const auto isAdded = [&](const bfast::Key& key)
  {
    const std::string item = bfast::ItemOfKey(key.name);
    return key.Has(bfast::Key::MayBeAdded) && items.count(item) > m_Result.description.metadata.count(item);
  };
  const bfast::Keys& keys = plan.GetMethod().GetKeys();
  return m_IsInPlace && !m_Result.IsInMemory() && plan.NewDateCount() == 0 &&
         std::none_of(keys.begin(), keys.end(), isAdded);
}

bfast::Metadata BFASTResumption::RecordedInput() const
{
  bfast::Metadata items = m_Result.description.metadata;
  items.erase("BFAST_DATELIST");
  const std::string input = m_App.GetParameterString("in");
  if (input.empty() || input.find("?&") != std::string::npos)
    items.erase("BFAST_VARIABLE");
  // A dates file and a mask go with their stack. One for whole pixels is in the state already.
  const std::string& state = m_Result.givenName;
  const bool hasStayed = bfast::IsSameInput(input, bfast::ItemOrEmpty(items, "BFAST_IN_PATH"));
  const bool hasMoved = !hasStayed && bfast::IsSameInput(input, bfast::FindFromResult("in", items, state));
  for (const std::string key : {"dates", "mask"})
  {
    if (!(hasStayed || hasMoved) || (key == "mask" && !m_Record.masksByDate))
    {
      for (const std::string& item : ItemsOfInput(key))
        items.erase(item);
      continue;
    }
    // A stack that was copied along with the state takes the copy of this file, even if the original still exists.
    if (const std::string moved = hasMoved ? bfast::FindFromResult(key, items, state) : ""; !moved.empty())
      items[bfast::ItemOfKey(key + ".path")] = moved;
  }
  return items;
}

void BFASTResumption::Check(const BFASTDatedStack& stack, const BFASTRecordedInput& recorded) const
{
  const bfast::Metadata& items = m_Result.description.metadata;
  const std::string variable = bfast::ItemOrEmpty(items, "BFAST_VARIABLE");
  const std::string given = bfast::Printable(stack.input.description.variable);
  if (!variable.empty() && !given.empty() && bfast::Lowercase(given) != bfast::Lowercase(variable))
    bfast::Fail("variable ", bfast::Quote(given), " contradicts the state, which monitors ", bfast::Quote(variable),
                '.');
  if (const std::string index = bfast::Printable(bfast::ItemOrEmpty(items, bfast::InputIndexItem));
      !index.empty() && !stack.index.empty() && stack.index != index)
    bfast::Fail("The input holds ", stack.index, ", and the state monitors ", index, ". Give BFASTStack ",
                bfast::KeysOfIndex(index), '.');

  if (stack.dates.axis.frequency && recorded.HasTaken("origin"))
    m_App.LogWarning(bfast::WarnOfUndatedUpdate(m_Record.archive, stack.dates.axis));
}

void BFASTResumption::LogNewDates(const bfast::Plan& plan) const
{
  for (const std::string& line : bfast::DescribeUpdate(plan, m_Record.archive))
    m_App.LogInfo(line);
}

void BFASTResumption::LogAlerts(const bfast::Plan& plan, const bfast::AlertCounts& counts) const
{
  if (plan.GetSettings().process == bfast::Process::Watch)
    m_App.LogInfo(bfast::DescribeAlerts(counts));
}

void BFASTResumption::KeepInputRecord(const bfast::Plan& plan, bfast::RasterLabels& labels) const
{
  std::vector<std::string> kept{"BFAST_VARIABLE", bfast::InputIndexItem};
  if (!plan.HasWholeInput())
  {
    labels.metadata.erase(kept.emplace_back("BFAST_DATELIST"));
    labels.inputs.clear();
  }
  for (const std::string key : {"in", "dates", "mask"})
    if (!plan.HasWholeInput() || (key == "mask" && labels.inputs[key].empty()))
      for (const std::string& item : ItemsOfInput(key))
        kept.push_back(item);
  if (labels.inputs["mask"].empty())
    kept.insert(kept.end(), {"BFAST_MASKVALUES", "BFAST_MASKLAYER"});
  for (const std::string& item : kept)
    if (const std::string value = bfast::ItemOrEmpty(m_Result.description.metadata, item); !value.empty())
      labels.metadata[item] = value;
}
} // namespace otb::Wrapper
