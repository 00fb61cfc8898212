#include "keys/otbBFASTKeys.h"
#include "output/Provenance.h"

namespace otb::Wrapper
{
void BFASTSegmentKeys::Declare()
{
  m_App.AddText("from", "First date used", "A date or a decimal year. By default, the first of the stack.");
  m_App.AddText("to", "Last date used", "A date or a decimal year, inclusive. By default, the last of the stack.");
  m_App.AddOptions("criterion", "Criterion for the number of breaks", "How much a break must improve the fit.",
                   {{bfast::CriterionKeys[0], "Liu, Wu and Zidek's: fewer breaks"},
                    {bfast::CriterionKeys[1], "Bayesian information criterion: more breaks"}});
}

void BFASTSegmentKeys::DeclareShortest()
{
  m_App.AddReal("h", "Shortest segment", "A share of the pixel's valid observations or, from 1 on, a count.",
                bfast::LiteSettings().h);
}

void BFASTSegmentKeys::Read(bfast::LiteSettings& settings) const
{
  settings.from = m_App.OptionalMoment("from");
  settings.to = m_App.OptionalMoment("to");
  settings.criterion = static_cast<bfast::Criterion>(m_App.GetParameterInt("criterion"));
  settings.h = m_App.GetParameterDouble("h");
}
} // namespace otb::Wrapper
