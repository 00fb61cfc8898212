#pragma once

#include "maps/ChangeMap.h"
#include "otb/otbBFASTApplication.h"
#include "otb/otbBFASTInput.h"

namespace otb::Wrapper
{
/** This is what BFASTPatches and BFASTReport work on: a result, a period and a mask, read as a map of change. */
struct BFASTChanges
{
  /** The key in comes ahead of the application's own keys, and the others after them. */
  static void DeclareResult(BFASTApplication& application);
  static void Declare(BFASTApplication& application);

  /** Opens the result and the mask, and logs the period. */
  explicit BFASTChanges(BFASTApplication& application);

  BFASTInput result;
  /** No output may replace these files. */
  std::vector<std::string> files;
  std::optional<bfast::maps::ChangeMap> map;
};
} // namespace otb::Wrapper
