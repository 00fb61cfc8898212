#pragma once

#include "bfast/Archive.h"
#include "bfast/Block.h"
#include "bfast/LiteSettings.h"
#include "bfast/Settings.h"
#include "bfast/Time.h"

#include <memory>
#include <string>
#include <vector>

namespace bfast
{
class Method;
struct PlanTables;
struct PlanView;

/** A plan holds all that is the same for every pixel of a run. It is immutable, and cheap to copy. */
class Plan
{
public:
  /** Takes one encoding a band. Throws Error where settings, dates and bands do not go together. */
  Plan(const Settings& settings, const TimeAxis& axis, const std::vector<BandEncoding>& encodings);
  /** Plans an update of the state that took in `earlier` with these settings. Only later bands are used, if any,
   * and for the process watch those of its open dates. */
  Plan(const Settings& settings, const TimeAxis& axis, const std::vector<BandEncoding>& encodings,
       const Archive& earlier);

  /** Plans BFAST Lite. All its dates count as one window of monitoring, and it has no critical value. */
  static Plan ForLite(const LiteSettings& settings, const TimeAxis& axis, const std::vector<BandEncoding>& encodings);

  /** In a plan for BFAST Lite, only the members that LiteSettings shares are meaningful. */
  const Settings& GetSettings() const;
  /** Returns null unless the plan is for BFAST Lite. */
  const LiteSettings* GetLiteSettings() const;
  int InputBandCount() const;
  /** Returns the input bands that the result depends on, from 0 and ascending. Engines ignore the others. */
  const std::vector<int>& UsedBands() const;
  const std::vector<std::string>& ResultBandNames() const;
  /** Names the model's coefficients, in their order. */
  const std::vector<std::string>& TermNames() const;

  /** Returns the distinct dates in use, ascending. */
  const std::vector<Moment>& Observations() const;
  /** These count the dates before the start of monitoring, and those from it on. */
  int HistoryDateCount() const;
  int MonitoringDateCount() const;
  int WindowCount() const;

  bool IsUpdate() const;
  /** So many observations come from the input: all, unless this is an update. They are the last ones, except where the
   * process watch takes in late scenes. */
  int NewDateCount() const;
  /** Whether the input has the earlier ones too. */
  bool HasWholeInput() const;
  /** Returns the input's last dates that a filter's update leaves free, as they have no valid value. */
  const std::vector<Moment>& EmptyDates() const;
  /** Returns what the result's state stands for. */
  const Archive& GetArchive() const;

  /** Whether the guard has yet to see the image. Engines refuse the plan until it has. See bfast/Guard.h. */
  bool AwaitsGuard() const;
  /** Returns the plan with these shifts, and with a warning of the suspect dates that are new to it. */
  Plan WithGuard(const GuardFindings& findings) const;

  /** Returns the c of the MOSUM boundary, the a of the CUSUM boundary, or the sigmas of a limit. */
  double CriticalValue() const;
  const std::vector<std::string>& Warnings() const;

  /** These return the method that made the plan, and the tables as engines read them. Both types are private. */
  const Method& GetMethod() const;
  const PlanView& View() const;

private:
  friend class Method;
  explicit Plan(std::shared_ptr<const PlanTables> tables);

  std::shared_ptr<const PlanTables> m_Tables;
};
} // namespace bfast
