#include "keys/otbBFASTKeys.h"
#include "output/Provenance.h"

namespace otb::Wrapper
{
void BFASTModelKeys::Declare()
{
  const bfast::Settings defaults;
  m_App.AddInteger("order", "Harmonics (0 to 10)", "Pairs of seasonal terms.", defaults.order);
  m_App.AddFlag("trend", "Linear trend", "Whether the model has a trend.", defaults.trend);
  m_App.AddOptions("direction", "Direction of accepted breaks", "The sign that a break's magnitude must have.",
                   {{bfast::DirectionKeys[0], "Either"},
                    {bfast::DirectionKeys[1], "Negative"},
                    {bfast::DirectionKeys[2], "Positive"}});
  m_App.AddReal("minmag", "Least accepted magnitude", "In the input's units, without sign.", defaults.minMagnitude);
  m_App.LeaveBlankInQgis({"order", "trend", "direction", "minmag"});
}

void BFASTModelKeys::Read(bfast::Settings& settings) const
{
  settings.order = m_App.GetParameterInt("order");
  settings.trend = m_App.GetParameterInt("trend") != 0;
  settings.direction = static_cast<bfast::Direction>(m_App.GetParameterInt("direction"));
  settings.minMagnitude = m_App.GetParameterDouble("minmag");
}
} // namespace otb::Wrapper
