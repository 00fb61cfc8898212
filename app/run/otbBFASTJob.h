#pragma once

#include "keys/otbBFASTKeys.h"

namespace otb::Wrapper
{
/** The stack that either method works on, with its mask and its dates. */
struct BFASTJob
{
  /** Opens them, and logs what counts as missing with these settings. */
  BFASTJob(const BFASTInputKeys& inputKeys, const BFASTDateKeys& dateKeys, const bfast::Settings& settings);

  /** All that no output may replace. */
  std::vector<std::string> Files() const;

  BFASTInput input;
  std::optional<BFASTInput> mask;
  bfast::FoundDates dates;
  /** Empty unless BFASTStack has made the input. */
  std::string index;
};

void LogPlan(BFASTApplication& application, const bfast::Plan& plan);
} // namespace otb::Wrapper
