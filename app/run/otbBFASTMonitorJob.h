#pragma once

#include "run/otbBFASTJob.h"

namespace otb::Wrapper
{
/** What the keys of BFAST Monitor come to, for a map or for one pixel. */
struct BFASTMonitorJob : BFASTJob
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

  bfast::Settings settings;
  /** Empty for R's. */
  std::string preset;

private:
  BFASTMonitorJob(const Keys& keys, bfast::Settings checked);
};
} // namespace otb::Wrapper
