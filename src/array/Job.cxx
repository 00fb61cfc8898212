// These are the steps of a job that need no pixel. JobSteps.cxx has the others.

#include "array/Job.h"

#include "bfast/Error.h"
#include "core/methods/GuardRecord.h"
#include "core/plan/Attributes.h"
#include "text/DateText.h"

#include <numeric>
#include <utility>

namespace bfast::array
{
namespace
{
const std::string EarlierName = "the earlier result";
} // namespace

Keys KeysOfRun(const Method& method, EngineChoice& choice, std::optional<double>& frequency,
               std::optional<double>& origin)
{
  Keys keys = method.HasTunedEngines() ? KeysOf(choice) : Keys();
  keys.push_back(
      {"freq", Bind(&frequency), "Observations a year, for a series without dates", "The series must be regular."});
  keys.push_back(
      {"origin", Bind(&origin), "Time of the first value in such a series", "In years. By default it is 1."});
  return keys;
}

Job::Job(Request request) : m_Request(std::move(request)), m_Method(MakeMethod(m_Request.method))
{
  if (m_Request.bandCount < 1 || m_Request.bandCount > MaxBands)
    Fail("The input has ", m_Request.bandCount, " bands; it must have from 1 to ", MaxBands,
         ". Each date counts as a band: check that axis names the one of time.");
  if (m_Request.resume)
    m_State = StateRecord::Read(*m_Request.resume, EarlierName);
  if (m_Request.like)
    RequireResult(*m_Request.like, "like");
  SettleKeys();
  ReadTimeAxis();
  if (m_State)
    RequireSameSettings(*m_Method, m_Axis, *m_Request.resume, EarlierName);
  if (m_State && m_State->masksByDate && !m_Request.masksByDate)
    Fail("The earlier result was made with a mask of a band a date. Give such a mask for the new dates too, or their "
         "clouds would count as change.");

  m_Encoding = PackingOf(m_Request.attributes);
  m_Encoding.type = m_Request.element.Declared();
  AddMissingValues(m_Request.attributes, m_Encoding);
  // The first missing value becomes the declared no-data value, which a state records for later scenes.
  if (std::vector<double>& missing = m_Encoding.furtherNoData; !missing.empty())
  {
    m_Encoding.noData = missing.front();
    missing.erase(missing.begin());
  }
  else if (ItemOrEmpty(m_Request.attributes, "_FillValue") == "nan")
    m_Encoding.noData = NAN;
  if (m_Encoding.scale != 1 || m_Encoding.offset != 0)
    Note({Concatenate("The declared scale ", m_Encoding.scale, " and offset ", m_Encoding.offset, " are applied")});

  MakePlan();
  RequireOtherForJoint(GetPlan(), m_Request.hasOther);
  if (m_State)
    m_WantedBands = GetPlan().UsedBands();
  else
  {
    m_WantedBands.resize(m_Request.bandCount);
    std::iota(m_WantedBands.begin(), m_WantedBands.end(), 0);
  }
}

void Job::SettleKeys()
{
  KeyValues given = m_Request.keys;
  KeyValues ofRun;
  const Keys keysOfRun = KeysOfRun(*m_Method, m_Choice, m_Frequency, m_Origin);
  for (const Key& key : keysOfRun)
    ofRun.insert(given.extract(key.name));
  const Metadata recorded = m_Request.resume.value_or(m_Request.like.value_or(Metadata()));
  // Dates that are given exclude a regular series, also one that a result records.
  Settle(keysOfRun, ofRun, m_Request.dates.empty() ? recorded : Metadata());
  if (m_State)
    SettleForUpdate(*m_Method, given, recorded);
  else
    m_Method->Settle(given, InheritForPlot(*m_Method, recorded, m_Request.like.has_value()));
  Note({DescribePreset(m_Method->GetKeys())});
}

void Job::ReadTimeAxis()
{
  const std::vector<std::string>& dates = m_Request.dates;
  if (m_Frequency && !dates.empty())
    Fail("dates and freq both give the time of the bands: give one of them.");
  if (!m_Frequency && m_Origin.value_or(1) != 1)
    Fail("origin applies only with freq.");
  if (m_Frequency)
  {
    m_Axis = TimeAxis::Regular(static_cast<int>(m_Request.bandCount), *m_Frequency, m_Origin.value_or(1));
    if (m_State && m_Request.keys.count("origin") == 0)
      Warn({WarnOfUndatedUpdate(m_State->archive, m_Axis)});
    return;
  }
  if (dates.empty())
    Fail("No dates were found in the input. Give dates, with one date a band, or freq for a regular series.");
  if (static_cast<std::int64_t>(dates.size()) != m_Request.bandCount)
    Fail("There are ", dates.size(), " dates for ", m_Request.bandCount,
         " bands: give one date a band, and check that axis names the one of time.");
  m_Axis.moments = ReadDates(PlaceInBands(dates), "dates");
}

void Job::MakePlan(const std::optional<Moment>& firstEmpty)
{
  m_Plan = m_Method->MakePlan(m_Axis, std::vector(m_Axis.moments.size(), m_Encoding),
                              m_State ? m_State->archive : Archive(), firstEmpty);
}

std::vector<std::string> Job::EarlierBandNames() const
{
  const auto first = GetPlan().ResultBandNames().begin();
  return {first, first + (m_State ? GetPlan().View().state->earlierBandCount : 0)};
}

Metadata Job::Items() const
{
  const Plan& plan = GetPlan();
  Metadata items = DescribeRun(plan, m_Axis);
  if (plan.GetSettings().KeepsState())
  {
    const StateRecord record{plan.GetArchive(), m_State ? m_State->masksByDate : m_Request.masksByDate};
    items.merge(record.Items(plan.GetSettings()));
  }
  return items;
}

void Job::TakeGuard(const Metadata& items)
{
  if (const std::optional<GuardFindings> findings = ReadGuardRecord(items, "the result");
      findings && GetPlan().AwaitsGuard())
    m_Plan = GetPlan().WithGuard(*findings);
}

void Job::Note(const std::vector<std::string>& lines)
{
  std::remove_copy(lines.begin(), lines.end(), std::back_inserter(m_Messages.log), "");
}

void Job::Warn(const std::vector<std::string>& warnings)
{
  std::remove_copy(warnings.begin(), warnings.end(), std::back_inserter(m_Messages.warnings), "");
}

Messages Job::TakeMessages()
{
  // The steps may replace the plan, so it is described only now. After the first call, only the guard adds warnings.
  const std::vector<std::string>& ofPlan = GetPlan().Warnings();
  if (!m_ToldOfPlan)
  {
    Note(m_State ? DescribeUpdate(GetPlan(), m_State->archive) : std::vector<std::string>());
    Note(DescribeDates(GetPlan()));
  }
  Warn({ofPlan.begin() + std::min(m_ToldOfPlan.value_or(0), ofPlan.size()), ofPlan.end()});
  m_ToldOfPlan = ofPlan.size();
  return std::exchange(m_Messages, {});
}
} // namespace bfast::array
