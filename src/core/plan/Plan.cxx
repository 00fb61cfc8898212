#include "bfast/Plan.h"

#include "core/methods/Method.h"
#include "core/plan/PlanTables.h"

namespace bfast
{
Plan::Plan(const Settings& settings, const TimeAxis& axis, const std::vector<BandEncoding>& encodings)
  : Plan(settings, axis, encodings, {})
{
}

Plan::Plan(const Settings& settings, const TimeAxis& axis, const std::vector<BandEncoding>& encodings,
           const Archive& earlier)
  : Plan(MakeMethod(settings)->MakePlan(axis, encodings, earlier))
{
}

Plan::Plan(std::shared_ptr<const PlanTables> tables) : m_Tables(std::move(tables)) {}

Plan Plan::ForLite(const LiteSettings& settings, const TimeAxis& axis, const std::vector<BandEncoding>& encodings)
{
  return MakeMethod(settings)->MakePlan(axis, encodings);
}

const Settings& Plan::GetSettings() const
{
  return m_Tables->settings;
}

const Method& Plan::GetMethod() const
{
  return *m_Tables->method;
}

int Plan::InputBandCount() const
{
  return m_Tables->inputBandCount;
}

const std::vector<int>& Plan::UsedBands() const
{
  return m_Tables->usedBands;
}

const std::vector<std::string>& Plan::ResultBandNames() const
{
  return m_Tables->resultBands;
}

const std::vector<std::string>& Plan::TermNames() const
{
  return m_Tables->design.termNames;
}

const std::vector<Moment>& Plan::Observations() const
{
  return m_Tables->schedule.moments;
}

int Plan::HistoryDateCount() const
{
  return View().periods[0].begin - View().historyBegin;
}

int Plan::MonitoringDateCount() const
{
  return View().observationCount - View().periods[0].begin;
}

int Plan::WindowCount() const
{
  return View().periodCount;
}

bool Plan::IsUpdate() const
{
  return NewDateCount() < View().observationCount;
}

int Plan::NewDateCount() const
{
  return m_Tables->newDateCount;
}

bool Plan::HasWholeInput() const
{
  return m_Tables->hasWholeInput;
}

const std::vector<Moment>& Plan::EmptyDates() const
{
  return m_Tables->emptyDates;
}

const Archive& Plan::GetArchive() const
{
  return m_Tables->archive;
}

bool Plan::AwaitsGuard() const
{
  return m_Tables->awaitsGuard;
}

Plan Plan::WithGuard(const GuardFindings& findings) const
{
  return Plan(m_Tables->WithGuard(findings));
}

double Plan::CriticalValue() const
{
  return View().criticalValue;
}

const std::vector<std::string>& Plan::Warnings() const
{
  return m_Tables->warnings;
}

const PlanView& Plan::View() const
{
  return m_Tables->view;
}
} // namespace bfast
