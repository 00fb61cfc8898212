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
      : input(application), dates(application), monitoring(application), model(application)
    {
    }

    /** All but `in`. */
    void Declare();

    BFASTInputKeys input;
    BFASTDateKeys dates;
    BFASTMonitoringKeys monitoring;
    BFASTModelKeys model;
  };

  /** Checks the settings, then opens the input and finds its dates. */
  explicit BFASTMonitorJob(const Keys& keys);

  /** All that no output may replace. */
  std::vector<std::string> Files() const;

  bfast::Settings settings;
  BFASTInput input;
  std::optional<BFASTInput> mask;
  bfast::FoundDates dates;
};

void LogPlan(BFASTApplication& application, const bfast::Plan& plan);
} // namespace otb::Wrapper
