// OTB's own otbQgisDescriptor will not do. The provider drops a numeric 0 and a false Boolean, gives optional numbers
// the default 0, and does not quote files; but it passes strings and choices whole.

#include "bfast/Error.h"
#include "otb/otbBFASTApplication.h"
#include "text/Text.h"

namespace otb::Wrapper
{
std::string BFASTApplication::DescribeKeyForQgis(const std::string& key)
{
  const ParameterType type = GetParameterType(key);
  const bool isBlank = m_BlankInQgis.count(key) != 0;
  const std::string name =
      GetParameterName(key) + (isBlank ? " (default " + GetParameterByKey(key)->ToString() + ')' : "");
  const auto line = [&](const char* kind, const auto&... fields)
  {
    const bool isAdvanced = GetParameterByKey(key)->GetUserLevel() == UserLevel_Advanced;
    return bfast::Concatenate(isAdvanced ? "*" : "", kind, '|', key, '|', name, '|', fields..., '\n');
  };
  // Without the hidden keys, nothing can stand in for the stack.
  const char* optional = IsMandatory(key) || key == "in" ? "False" : "True";
  const auto own = m_QgisDefaults.find(key);
  const auto layer = m_QgisLayers.find(key);
  // The provider needs a main output to load.
  const char* destination = key == "out" ? "None|False" : "None|True|False";
  if (layer != m_QgisLayers.end() && layer->second != QgisLayer::Raster)
  {
    // These are the numbers of QgsProcessing.SourceType.
    static const std::map<QgisLayer, const char*> sourceTypes{{QgisLayer::AnyShapes, "-1|"},
                                                              {QgisLayer::Points, "0|"},
                                                              {QgisLayer::Polygons, "2|"},
                                                              {QgisLayer::Table, "5|"}};
    const char* shapes = sourceTypes.at(layer->second);
    return type == ParameterType_OutputFilename ? line("QgsProcessingParameterVectorDestination", shapes, destination)
                                                : line("QgsProcessingParameterVectorLayer", shapes, "None|", optional);
  }
  if (layer != m_QgisLayers.end() && type == ParameterType_OutputFilename)
    return line("QgsProcessingParameterRasterDestination", destination);
  // A formula has to be typed.
  if (m_FormulaKeys.count(key) != 0)
    return line("QgsProcessingParameterString", GetParameterString(key), "|False|True");
  switch (layer != m_QgisLayers.end() ? ParameterType_InputImage : type)
  {
  case ParameterType_Group:
    return {};
  case ParameterType_InputImage:
    return line("QgsProcessingParameterRasterLayer", "None|", optional);
  case ParameterType_OutputImage:
    return line("QgsProcessingParameterRasterDestination", "None|", optional);
  case ParameterType_OutputFilename:
    return line("QgsProcessingParameterFileDestination", m_QgisFileFilters[key], '|', destination);
  case ParameterType_Bool:
    if (isBlank)
      return line("OTBParameterChoice", OpenChoice, ";true;false|0|True");
    if (own != m_QgisDefaults.end() ? own->second == "true" : GetParameterInt(key) != 0)
      return line("OTBParameterChoice", "true;false|0|True");
    return line("QgsProcessingParameterBoolean", "False|True");
  case ParameterType_Choice:
    return line("OTBParameterChoice", isBlank ? OpenChoice : "", isBlank ? ";" : "",
                bfast::Join(GetChoiceKeys(key), ";"), "|0|True");
  default:
    // The default of ram is that of the machine that runs it.
    const bool hasDefault = !isBlank && type != ParameterType_RAM && HasValue(key);
    return line("QgsProcessingParameterString",
                own != m_QgisDefaults.end() ? own->second
                : hasDefault                ? GetParameterByKey(key)->ToString()
                                            : "None",
                "|False|", optional);
  }
}

std::string BFASTApplication::DescribeForQgis()
{
  std::string text = bfast::Concatenate(GetName(), "|out\n", GetDescription(), '\n', GetDocTags().at(0), '\n');
  for (const std::string& key : GetParametersKeys())
    if (m_HiddenFromQgis.count(key) == 0)
      text += DescribeKeyForQgis(key);
  return text;
}
} // namespace otb::Wrapper
