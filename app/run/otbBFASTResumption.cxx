#include "run/otbBFASTResumption.h"

#include "bfast/Error.h"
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
} // namespace

void BFASTResumption::Declare(BFASTApplication& application)
{
  application.AddOptional(ParameterType_InputImage, "resume", "Earlier result to update",
                          "One with the layer state; out may be the same file. Its settings apply, and only later "
                          "dates of the input are read.");
}

BFASTResumption::BFASTResumption(BFASTApplication& application)
  : m_App(application), m_Result(application, "resume"),
    m_Record(bfast::StateRecord::Read(m_Result.description.metadata,
                                      m_Result.IsInMemory() ? "the image" : m_Result.givenName))
{
}

bfast::Metadata BFASTResumption::RecordedInput() const
{
  bfast::Metadata items = m_Result.description.metadata;
  items.erase("BFAST_DATELIST");
  const std::string input = m_App.GetParameterString("in");
  if (input.empty() || input.find("?&") != std::string::npos)
    items.erase("BFAST_VARIABLE");
  // A dates file and a mask go with their stack. One for whole pixels is in the state already.
  const std::string path = bfast::ItemOrEmpty(bfast::RecordInputs({{"in", input}}, "."), "BFAST_IN_PATH");
  const bool isSameStack = !path.empty() && path == bfast::ItemOrEmpty(items, "BFAST_IN_PATH");
  for (const auto& [key, applies] :
       {std::pair("dates", isSameStack), std::pair("mask", isSameStack && m_Record.masksByDate)})
    for (const std::string& item : applies ? std::vector<std::string>() : ItemsOfInput(key))
      items.erase(item);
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
    bfast::Fail("The input holds ", stack.index, ", and the state monitors ", index, ". Give BFASTStack -index ", index,
                '.');

  // Without dates, nothing tells new bands from old ones.
  if (!stack.dates.axis.frequency || !recorded.HasTaken("origin"))
    return;
  const std::size_t seen = m_Record.archive.bands.size();
  const std::string remedy =
      bfast::Concatenate("If it holds only the next dates, give -origin ",
                         m_Record.archive.bands.back().moment.Time() + 1 / *stack.dates.axis.frequency, '.');
  if (stack.dates.axis.moments.size() < seen)
    bfast::Fail("The input has no dates, and fewer bands than the ", seen, " that the state has seen. ", remedy);
  m_App.LogWarning("The input has no dates, and is taken for the whole series, as origin is not given. " + remedy);
}

void BFASTResumption::LogNewDates(const bfast::Plan& plan) const
{
  const std::vector<bfast::Moment>& dates = plan.Observations();
  const int count = plan.NewDateCount();
  m_App.LogInfo(bfast::Concatenate("Resuming after ", m_Record.archive.bands.back().moment.ToString(), ": ",
                                   count == 0 ? "no new date, so nothing changes"
                                   : count == 1
                                       ? "1 new date, " + dates.back().ToString()
                                       : bfast::Concatenate(count, " new dates, up to ", dates.back().ToString())));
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
  for (const std::string& item : kept)
    if (const std::string value = bfast::ItemOrEmpty(m_Result.description.metadata, item); !value.empty())
      labels.metadata[item] = value;
}
} // namespace otb::Wrapper
