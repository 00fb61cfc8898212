#include "core/methods/Method.h"

#include "bfast/Error.h"
#include "core/plan/PlanTables.h"
#include "text/Text.h"

namespace bfast
{
namespace
{
std::string WarnOfLostYear(const Keys& keys, const Schedule& schedule)
{
  for (const Key& key : keys)
    if (const std::optional<double> year = key.Has(Key::LastDate) ? ParseNumber(key.Text()) : std::nullopt)
      return schedule.WarnOfLast(key.name, Moment(*year));
  return {};
}
} // namespace

std::vector<std::shared_ptr<Method>> MakeAllMethods()
{
  return {MakeMethod(Settings()), MakeMethod(LiteSettings())};
}

std::shared_ptr<Method> MakeMethod(const std::string& name)
{
  for (std::shared_ptr<Method>& method : MakeAllMethods())
    if (method->Name() == name)
      return method;
  Fail("The method ", Quote(name), " is unknown to this release.");
}

void Method::Settle(const KeyValues& given, const Metadata& recorded)
{
  bfast::Settle(m_Keys, given, recorded);
  Check();
}

Settings Method::PlanSettings() const
{
  Settings settings;
  for (const Key& key : KeysOf(settings))
    if (key.Has(Key::Shared))
      if (const std::string value = FindKey(m_Keys, key.name)->Text(); !value.empty())
        key.Set(value);
  return settings;
}

Plan Method::MakePlan(const TimeAxis& axis, const std::vector<BandEncoding>& encodings, const Archive& earlier,
                      const std::optional<Moment>& firstEmpty) const
{
  Check();
  const Settings settings = PlanSettings();
  if (!earlier.bands.empty() && !settings.KeepsState())
    Fail("An update needs the layer state.");
  if (encodings.empty() || encodings.size() > MaxBands)
    Fail("The input has ", encodings.size(), " bands; it must have from 1 to ", MaxBands, '.');
  if (axis.moments.size() != encodings.size())
    Fail("There are ", axis.moments.size(), " dates for ", encodings.size(), " bands: give one date a band.");

  const Intake intake(settings, axis, encodings, earlier, firstEmpty);
  Schedule schedule(intake.axis, settings.months);
  const std::string lostYear = WarnOfLostYear(m_Keys, schedule);
  try
  {
    CutSchedule(schedule);
  }
  catch (const Error& fault)
  {
    Fail(fault.what(), settings.months.empty() ? "" : " Only those in the given months count.",
         lostYear.empty() ? "" : " ", lostYear);
  }
  const auto tables =
      std::make_shared<PlanTables>(shared_from_this(), settings, std::move(schedule), intake, encodings);
  if (!lostYear.empty())
    tables->warnings.push_back(lostYear);
  CompletePlan(*tables, intake.axis);
  tables->view.resultBandCount = static_cast<int>(tables->resultBands.size());
  return Plan(tables);
}

std::ptrdiff_t MostPixelsAtOnce(const Plan& plan)
{
  if (!plan.GetMethod().IsQuadratic())
    return PTRDIFF_MAX;
  const auto dates = static_cast<std::ptrdiff_t>(plan.Observations().size());
  const std::ptrdiff_t pixels = std::max<std::ptrdiff_t>(1, (1 << 25) / (dates * dates));
  return pixels < 16 ? pixels : pixels / 16 * 16;
}

bool IsResult(const Metadata& items)
{
  return items.count("BFAST_CRITICAL_VALUE") != 0 || items.count("BFAST_METHOD") != 0;
}

void RequireResult(const Metadata& items, const std::string& name)
{
  if (!IsResult(items))
    Fail(name, " is no result of BFASTMonitor or BFASTLite: its metadata has no BFAST_ settings.");
}

std::string RecordedMethod(const Metadata& items)
{
  // The results of BFAST Monitor do not name their method.
  return items.count("BFAST_METHOD") != 0 ? items.at("BFAST_METHOD") : "monitor";
}

Metadata InheritForPlot(const Method& method, Metadata items, bool hasSameStack)
{
  const bool hasSameMethod = method.Name() == RecordedMethod(items);
  for (const Key& key : method.GetKeys())
  {
    if (key.Has(Key::OfMaps) || !(hasSameMethod || key.Has(Key::Shared)))
      items.erase(ItemOfKey(key.name));
    // Dates that the stack has gained since have no part in the result.
    if (key.Has(Key::LastDate) && hasSameStack)
      items.emplace(ItemOfKey(key.name), ItemOrEmpty(items, "BFAST_LAST_DATE"));
  }
  return items;
}

Metadata DescribeProgram()
{
  return {{"BFAST_VERSION", BFAST_VERSION}};
}

Metadata DescribeRun(const Plan& plan, const TimeAxis& axis)
{
  Metadata items = DescribeProgram();
  items.merge(Record(plan.GetMethod().GetKeys()));
  items.merge(plan.GetMethod().OwnItems(plan));
  items["BFAST_FIRST_DATE"] = plan.Observations().front().ToString();
  items["BFAST_LAST_DATE"] = plan.Observations().back().ToString();
  if (axis.frequency)
  {
    items["BFAST_FREQ"] = FormatNumber(*axis.frequency);
    items["BFAST_ORIGIN"] = FormatNumber(plan.GetArchive().bands[0].moment.Time());
  }
  return items;
}
} // namespace bfast
