#include "run/otbBFASTRecordedInput.h"

#include "output/InputRecord.h"
#include "run/otbBFASTMask.h"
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
  TakeKey("in", items, name);
  if (!m_App.HasValue("maskpolygons"))
    TakeKey("mask", items, name);
  // A mask's classes and layer go with that mask. The classes also go with the later masks of a series.
  const std::string mask = BFASTMask::GivenName(m_App);
  const bool isSameMask = HasTaken("mask") || bfast::IsSameInput(mask, bfast::ItemOrEmpty(items, "BFAST_MASK_PATH"));
  if (isSameMask)
    TakeKey("masklayer", items, name);
  if (isSameMask || (m_App.HasValue("mask") && items.count("BFAST_STATE_MASK") != 0))
    TakeKey("maskvalues", items, name);
  TakeKey("variable", items, name);
  // One way of giving the dates excludes the others.
  if (m_App.HasUserValue("dates") || m_App.HasUserValue("datelist"))
    return;
  TakeKey("origin", items, name);
  if (!m_App.HasUserValue("freq"))
    for (const char* key : {"dates", "datelist", "freq"})
      TakeKey(key, items, name);
}

void BFASTRecordedInput::TakeKey(const std::string& key, const bfast::Metadata& items, const std::string& name)
{
  const ParameterType type = m_App.GetParameterType(key);
  // An image in memory does not count as the user's value.
  if (type == ParameterType_InputImage ? m_App.HasValue(key) : m_App.HasUserValue(key))
    return;
  const std::string value = type == ParameterType_InputImage || type == ParameterType_InputFilename
                                ? bfast::FindRecordedInput(key, items, name)
                                : bfast::ItemOrEmpty(items, bfast::ItemOfKey(key));
  if (value.empty())
    return;
  Parameter& parameter = *m_App.GetParameterByKey(key);
  m_Earlier[key] = parameter.HasValue() ? std::optional(parameter.ToString()) : std::nullopt;
  if (type == ParameterType_StringList)
    parameter.FromStringList({value});
  else
    parameter.FromString(value);
}
} // namespace otb::Wrapper
