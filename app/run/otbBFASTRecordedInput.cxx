#include "run/otbBFASTRecordedInput.h"

#include "output/InputRecord.h"
#include "text/Text.h"

namespace otb::Wrapper
{
// A script may run the application again, for another result.
BFASTRecordedInput::~BFASTRecordedInput()
{
  for (const auto& [key, earlier] : m_Earlier)
    if (earlier)
      m_App.GetParameterByKey(key)->FromString(*earlier);
    else
      m_App.ClearValue(key);
}

void BFASTRecordedInput::Take(const bfast::Metadata& items, const std::string& name)
{
  // A file's metadata must never choose what is written, so only these keys are taken.
  std::vector<std::string> keys{"in", "mask", "variable"};
  // One way of giving the dates excludes the others.
  if (!m_App.HasUserValue("dates") && !m_App.HasUserValue("datelist"))
  {
    keys.emplace_back("origin");
    if (!m_App.HasUserValue("freq"))
      keys.insert(keys.end(), {"dates", "datelist", "freq"});
  }
  for (const std::string& key : keys)
  {
    const ParameterType type = m_App.GetParameterType(key);
    // An image in memory does not count as the user's value.
    if (type == ParameterType_InputImage ? m_App.HasValue(key) : m_App.HasUserValue(key))
      continue;
    const std::string value = type == ParameterType_InputImage || type == ParameterType_InputFilename
                                  ? bfast::FindRecordedInput(key, items, name)
                                  : bfast::ItemOrEmpty(items, bfast::ItemOfKey(key));
    if (value.empty())
      continue;
    Parameter& parameter = *m_App.GetParameterByKey(key);
    m_Earlier[key] = parameter.HasValue() ? std::optional(parameter.ToString()) : std::nullopt;
    if (type == ParameterType_StringList)
      parameter.FromStringList({value});
    else
      parameter.FromString(value);
  }
}
} // namespace otb::Wrapper
