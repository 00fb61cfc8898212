#pragma once

#include "core/plan/Design.h"
#include "core/plan/Intake.h"
#include "core/plan/ResultBands.h"

namespace bfast
{
/** What a Plan holds. Its view points into the rest, so it stays in place. */
struct PlanTables
{
  PlanTables(const Settings& given, const Intake& intake, const std::vector<BandEncoding>& encodings);
  PlanTables(const LiteSettings& given, const Intake& intake, const std::vector<BandEncoding>& encodings);
  PlanTables(const PlanTables&) = delete;
  PlanTables& operator=(const PlanTables&) = delete;
  ~PlanTables() = default;

  Settings settings;
  std::optional<LiteSettings> lite;
  int inputBandCount;
  bool hasWholeInput;
  int newDateCount = 0;
  Schedule schedule;
  Design design;
  std::vector<Source> sources;
  std::vector<Observation> observations;
  std::vector<double> logarithms;
  std::vector<int> usedBands;
  std::optional<ResultBands> results;
  Archive archive;
  std::vector<std::string> warnings;
  PlanView view{};

private:
  /** What both methods need. */
  PlanTables(Settings shared, Schedule dates, const Intake& intake, const std::vector<BandEncoding>& encodings);

  void ListObservations(const Intake& intake);
  void FillView();
  void FillViewForMonitoring();
  void WarnOfHorizon();
  void WarnOfSegments();
};
} // namespace bfast
