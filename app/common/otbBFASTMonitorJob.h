#pragma once

#include "keys/otbBFASTKeys.h"

namespace otb::Wrapper
{
/** What the keys of BFAST Monitor come to, for a map or for one pixel. */
struct BFASTMonitorJob
{
  /** The groups of those keys. */
  struct Keys
  {
    explicit Keys(BFASTApplication& application)
      : input(application), dates(application), monitoring(application), model(application), preset(application)
    {
    }

    /** All but `in`. */
    void Declare();

    BFASTInputKeys input;
    BFASTDateKeys dates;
    BFASTMonitoringKeys monitoring;
    BFASTModelKeys model;
    BFASTPresetKeys preset;
  };

  /** Checks the settings, then opens the input and finds its dates. */
  explicit BFASTMonitorJob(const Keys& keys);

  /** All that no output may replace. */
  std::vector<std::string> Files() const;

  bfast::Settings settings;
  /** Empty for R's. */
  std::string preset;
  BFASTInput input;
  std::optional<BFASTInput> mask;
  bfast::FoundDates dates;
  /** Empty unless BFASTStack has made the input. */
  std::string index;
};

void LogPlan(BFASTApplication& application, const bfast::Plan& plan);
} // namespace otb::Wrapper
