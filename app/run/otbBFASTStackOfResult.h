#pragma once

#include "maps/page/StackAccess.h"
#include "otb/otbBFASTApplication.h"
#include "otb/otbBFASTInput.h"

namespace otb::Wrapper
{
/** Declares the keys stack and dates, for a result whose inputs have moved or are not recorded. */
void DeclareStackOfResult(BFASTApplication& application);

/** Lists the result's files and those that it was made from, none of which an output may replace. */
void AddFilesOfResult(const BFASTInput& result, std::vector<std::string>& files);
/** Lists the files that the keys stack and dates name, which no output may replace either. */
void AddFilesOfStackKeys(const BFASTApplication& application, std::vector<std::string>& files);

/** Returns what opens the stack with the mask, the dates and the settings that the result records. Both arguments must
 * outlive it. */
bfast::maps::StackOpener StackOfResult(BFASTApplication& application, const BFASTInput& result);
} // namespace otb::Wrapper
