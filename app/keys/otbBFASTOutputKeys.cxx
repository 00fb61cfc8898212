#include "keys/otbBFASTKeys.h"
#include "output/QgisStyle.h"
#include "output/StagedFile.h"

namespace otb::Wrapper
{
void BFASTOutputKeys::Declare()
{
  m_App.AddText("layers", "Further bands (such as break_date,sigma,r2)",
                "Separated by commas, and appended in that order: " + bfast::AllLayerNames() +
                    ". state comes last, and lets a later run resume this one.");
  DeclareStyle();
}

void BFASTOutputKeys::DeclareForLite()
{
  m_App.AddText("layers", "Further bands (break_count,breaks)",
                "Separated by commas, and appended in that order. break_count counts the accepted breaks. breaks lists "
                "them in order of time: break_1, magnitude_1, break_2 and so on.");
  m_App.AddInteger("maxbreaks", "Breaks that the layer breaks has room for", "Two bands each. break_count counts all.",
                   bfast::LiteSettings().maxBreaks);
  DeclareStyle();
}

void BFASTOutputKeys::DeclareStyle()
{
  m_App.AddFlag("style", "Show break dates on a colour ramp", "Writes a QGIS style, NAME.qml, beside the output.",
                false);
  m_App.SetQgisDefault("style", "true");
}

std::vector<bfast::Layer> BFASTOutputKeys::ReadLayers() const
{
  return bfast::ParseLayers(m_App.OptionalText("layers").value_or(""));
}

void BFASTOutputKeys::Read(bfast::LiteSettings& settings) const
{
  settings.layers = bfast::ParseLiteLayers(m_App.OptionalText("layers").value_or(""));
  settings.maxBreaks = m_App.GetParameterInt("maxbreaks");
}

void BFASTOutputKeys::WriteStyleBeside(const std::string& result, const bfast::Plan& plan) const
{
  if (m_App.GetParameterInt("style") == 0)
    return;
  bfast::StagedFile style(std::filesystem::path(result).replace_extension(".qml").string());
  style.Write(bfast::MakeQgisStyle(plan));
  style.Commit();
}
} // namespace otb::Wrapper
