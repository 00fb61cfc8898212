#pragma once

#include "core/plan/Design.h"
#include "core/plan/Intake.h"
#include "core/plan/Schedule.h"

#include <memory>

namespace bfast
{
class Method;

/** These tables are what a Plan holds. The constructor makes the part that all methods need, and the method completes
 * them. The view points into the rest, so only WithGuard may copy them. */
struct PlanTables
{
  PlanTables(std::shared_ptr<const Method> maker, Settings given, Schedule dates, const Intake& intake,
             const std::vector<BandEncoding>& encodings);
  PlanTables& operator=(const PlanTables&) = delete;
  ~PlanTables() = default;

  std::shared_ptr<const PlanTables> WithGuard(const GuardFindings& findings) const;

  std::shared_ptr<const Method> method;
  Settings settings;
  int inputBandCount;
  bool hasWholeInput;
  std::vector<Moment> emptyDates;
  int newDateCount = 0;
  /** These are the observations that an earlier state has. */
  std::vector<int> archivedDates;
  bool awaitsGuard = false;
  Schedule schedule;
  Design design;
  std::vector<Source> sources;
  std::vector<Observation> observations;
  std::vector<double> logarithms;
  std::vector<int> usedBands;
  std::vector<std::string> resultBands{"break", "magnitude", "status"};
  StateLayout state{};
  Archive archive;
  std::vector<std::string> warnings;
  PlanView view{};

private:
  PlanTables(const PlanTables&) = default;

  void ListObservations(const Intake& intake);
  void FillView();
  void PointViewAtTables();
  /** Sets each observation's shift, and keeps the findings in the archive, less those of dates that the plan lacks. */
  void TakeShifts(const GuardFindings& findings);
};
} // namespace bfast
