#include "bfast/Error.h"
#include "keys/otbBFASTKeys.h"
#include "text/Text.h"

#include <set>

namespace otb::Wrapper
{
void BFASTInputKeys::DeclareStack()
{
  m_App.AddMandatory(ParameterType_InputImage, "in", "Stack, one band a date",
                     "One index, such as NDVI, with one band for each acquisition, in any order: a raster, a netCDF or "
                     "Zarr cube, a folder of rasters, or an http(s) address.");
}

void BFASTInputKeys::Declare()
{
  m_App.AddText(
      "variable", "Variable, if the stack has several",
      "An array of a cube, a label along a cube's further dimension, or a word in the names of bands or files.");
  m_App.AddText("nodata", "Further no-data value",
                "A stored value that means missing, besides the input's own. 'none' says that there is none.");
  m_App.AddOptional(ParameterType_Group, "valid", "Valid range", "Stored values outside it are missing.");
  m_App.AddReal("valid.min", "Least valid stored value", "Before scale and offset.");
  m_App.AddReal("valid.max", "Greatest valid stored value", "Before scale and offset.");
  m_App.AddOptional(ParameterType_InputImage, "mask", "Mask (0 is skipped)",
                    "On the same grid. With one band, pixels where it is 0 or no-data are skipped; with a band a date, "
                    "those observations are missing.");
  m_App.MarkAdvanced({"valid.min", "valid.max"});
}

void BFASTInputKeys::Read(bfast::Settings& settings) const
{
  if (const std::optional<std::string> text = m_App.OptionalText("nodata"))
  {
    settings.noData = bfast::Lowercase(*text) == "none" ? NAN : bfast::ParseNumber(bfast::Trim(*text));
    if (!settings.noData)
      bfast::Fail("nodata must be one number or 'none', not ", bfast::Quote(*text), '.');
  }
  settings.validMin = m_App.OptionalReal("valid.min");
  settings.validMax = m_App.OptionalReal("valid.max");
}

BFASTInput BFASTInputKeys::OpenStack() const
{
  BFASTInput stack(m_App, "in", m_App.OptionalText("variable").value_or(""));
  m_App.LogWarnings(stack.description.warnings);
  return stack;
}

std::optional<BFASTInput> BFASTInputKeys::OpenMask() const
{
  if (!m_App.HasValue("mask"))
    return std::nullopt;
  BFASTInput mask(m_App, "mask");
  m_App.LogWarnings(mask.description.warnings);
  return mask;
}

void BFASTInputKeys::LogValues(const BFASTInput& stack, const bfast::Settings& settings) const
{
  std::set<std::string> values{"NaN"};
  bool allKnown = true;
  bool scaled = false;
  for (const bfast::BandDescription& band : stack.description.bands)
  {
    const bfast::BandEncoding& encoding = band.encoding;
    std::vector<double> missing = encoding.furtherNoData;
    missing.insert(missing.end(), {encoding.noData.value_or(NAN), settings.noData.value_or(NAN)});
    for (const double value : missing)
      if (!std::isnan(value))
        values.insert(bfast::FormatNumber(value));
    if (encoding.validMin)
      values.insert("below " + bfast::FormatNumber(*encoding.validMin));
    if (encoding.validMax)
      values.insert("above " + bfast::FormatNumber(*encoding.validMax));
    allKnown = allKnown && (encoding.noData || settings.noData);
    scaled = scaled || encoding.scale != 1 || encoding.offset != 0;
  }
  if (const std::string& variable = stack.description.bands[0].variable; !variable.empty())
    m_App.LogInfo("Variable: " + bfast::Printable(variable));
  m_App.LogInfo("No-data: " + bfast::ListSome({values.begin(), values.end()}) +
                (scaled ? "; the declared scale and offset are applied" : ""));
  if (stack.IsInMemory() && !allKnown)
    m_App.LogWarning(
        "The input comes with no no-data value, which OTB drops in many applications, so all but NaN counts "
        "as data. Give -nodata VALUE, or -nodata none if there is none.");
}
} // namespace otb::Wrapper
