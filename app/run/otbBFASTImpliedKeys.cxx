#include "run/otbBFASTImpliedKeys.h"

#include "output/InputRecord.h"
#include "output/Provenance.h"
#include "raster/Gdal.h"

namespace otb::Wrapper
{
// A script may run the application again, for another result.
BFASTImpliedKeys::~BFASTImpliedKeys()
{
  for (const auto& [key, earlier] : m_Earlier)
    if (earlier)
      m_App.GetParameterByKey(key)->FromString(*earlier);
    else
      m_App.ClearValue(key);
}

bool BFASTImpliedKeys::IsGiven(const std::string& key) const
{
  // An image in memory does not count as the user's value.
  const bool isImage = m_App.GetParameterType(key) == ParameterType_InputImage;
  return !HasTaken(key) && (isImage ? m_App.HasValue(key) : m_App.HasUserValue(key));
}

/** Itself, or through a key that excludes it. */
bool BFASTImpliedKeys::IsSettledByUser(const std::string& key) const
{
  const auto isGiven = [this](const std::string& other) { return IsGiven(other); };
  using Keys = std::vector<std::string>;
  for (const Keys& ways : {Keys{"start", "nhist"}, Keys{"dates", "datelist", "freq"}})
    if (std::count(ways.begin(), ways.end(), key) != 0)
      return std::any_of(ways.begin(), ways.end(), isGiven);
  if (key == "origin" && (IsGiven("dates") || IsGiven("datelist")))
    return true;
  // A key of one option, such as history.from.date, goes with that option.
  const std::string choice = key.substr(0, key.find('.'));
  if (choice != key && m_App.GetParameterType(choice) == ParameterType_Choice &&
      key.rfind(choice + '.' + m_App.GetParameterString(choice) + '.', 0) != 0)
    return true;
  return IsGiven(key);
}

void BFASTImpliedKeys::Take(const bfast::Metadata& items, const std::string& name)
{
  for (const std::string& key : m_App.GetParametersKeys())
  {
    const ParameterType type = m_App.GetParameterType(key);
    // A file's metadata must never choose what is written.
    const bool isOutput = type == ParameterType_OutputFilename || type == ParameterType_OutputImage;
    if (type == ParameterType_Group || isOutput || HasTaken(key) || IsSettledByUser(key))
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
