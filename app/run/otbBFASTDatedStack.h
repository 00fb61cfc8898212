#pragma once

#include "bfast/Dates.h"
#include "core/methods/Method.h"
#include "otb/otbBFASTApplication.h"
#include "otb/otbBFASTInput.h"

namespace otb::Wrapper
{
/** This is what a method works on, for a map or for one pixel: the stack, its mask and the dates of its bands. */
struct BFASTDatedStack
{
  /** Declares the key in, which comes ahead of the application's outputs. */
  static void DeclareStack(BFASTApplication& application);
  static void Declare(BFASTApplication& application);

  /** Opens the stack and its mask. It logs where the dates came from, and which values count as missing. */
  BFASTDatedStack(BFASTApplication& application, const bfast::Method& method);

  /** Lists the files that no output may replace. */
  std::vector<std::string> Files() const;

  BFASTInput input;
  std::optional<BFASTInput> mask;
  bfast::FoundDates dates;
  /** It is empty unless BFASTStack has made the input. */
  std::string index;
};

void LogPlan(BFASTApplication& application, const bfast::Plan& plan);
} // namespace otb::Wrapper
