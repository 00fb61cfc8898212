#pragma once

// This is the only list of the stepwise processes. Engines, states and reports reach them through VisitProcess.

#include "core/pixel/Anomaly.h"
#include "core/pixel/Watch.h"

namespace bfast
{
template <class Real>
struct Processes
{
  AnomalyProcess<Real> anomaly;
  WatchProcess<Real> watch;
};

/** Calls the visitor with the plan's process from each of the lists, unless that is MOSUM or CUSUM. */
template <class Visitor, class... Lists>
BFAST_HOST_DEVICE void VisitProcess(const PlanView& plan, const Visitor& visit, Lists&... lists)
{
  if (plan.process == Process::Anomaly)
    visit(lists.anomaly...);
  else if (plan.process == Process::Watch)
    visit(lists.watch...);
}

/** Copies the fields of a process to one of another type of number. */
template <class To, class From, class Converter>
BFAST_HOST_DEVICE void CopyFields(To& to, const From& from, const Converter& convert)
{
  To::VisitFields([&](const char*, Field, auto& target, const auto& source) { target = convert(source); }, to, from);
}
} // namespace bfast
