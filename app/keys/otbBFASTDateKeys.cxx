#include "bfast/Error.h"
#include "dates/StackDates.h"
#include "keys/otbBFASTKeys.h"

namespace otb::Wrapper
{
void BFASTDateKeys::Declare()
{
  m_App.AddOptional(ParameterType_InputFilename, "dates", "Path of a dates file, if the stack has no dates",
                    "One date for each band. By default, dates are found in the input or beside it.");
  m_App.AddOptional(ParameterType_StringList, "datelist", "The dates themselves",
                    "One for each band, for callers that hold an array.");
  m_App.AddReal("freq", "Observations a year, for a series without dates", "The series must be regular.");
  m_App.AddReal("origin", "Time of band 1 in such a series", "In years, with freq.", 1);
  m_App.MarkAdvanced({"datelist", "freq", "origin"});
  m_App.LeaveBlankInQgis({"origin"});
}

bfast::FoundDates BFASTDateKeys::Read(const BFASTInput& stack) const
{
  const std::optional<std::string> file = m_App.OptionalText("dates");
  const std::optional<double> frequency = m_App.OptionalReal("freq");
  const double origin = m_App.GetParameterDouble("origin");
  const bool isListed = m_App.HasValue("datelist");
  if (file ? isListed || frequency : isListed && frequency)
    bfast::Fail(file ? "dates" : "datelist", " and ", frequency ? "freq" : "datelist",
                " both give the time of the bands: give one of them.");
  if (!frequency && origin != 1)
    bfast::Fail("origin applies only with freq.");
  bfast::FoundDates dates = frequency ? bfast::TakeRegularDates(stack.description, *frequency, origin)
                            : file    ? bfast::TakeDatesFromFile(stack.description, *file)
                            : isListed
                                ? bfast::TakeDatesFromList(stack.description, m_App.GetParameterStringList("datelist"))
                                : bfast::FindDates(stack.description);

  const std::vector<bfast::Moment>& moments = dates.axis.moments;
  const auto [first, last] =
      std::minmax_element(moments.begin(), moments.end(), [](auto& a, auto& b) { return a.Time() < b.Time(); });
  m_App.LogInfo(bfast::Concatenate("Dates from ", dates.origin, ": ", moments.size(), " bands, ", first->ToString(),
                                   " to ", last->ToString()));
  if (stack.IsInMemory() && dates.origin.find("netCDF") != std::string::npos)
    m_App.LogWarning("OTB keeps the netCDF time axis even where bands are reordered. If they were, give -dates FILE.");
  m_App.LogWarnings(dates.warnings);
  return dates;
}
} // namespace otb::Wrapper
